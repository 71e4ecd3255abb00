// `big` and `u64`. Where two integers meet, the result is a big if either is, and otherwise a u64.
//
// A big is _big{_sign,_limbs}, and 0 has the sign 1. Its magnitude is a list of limbs in base 10^7, the lowest first,
// with no zero at the top. A decimal base makes reading and printing linear. Their arithmetic is the runtime's
// (`values/limbs.py`), and FMS uses it too.

_is_wide(whether x is a big or a u64): ?(x){__is_u64(x)|__is_big(x)};
_is_integer(or a whole number): ?(x){_is_wide(x): _true, __is_integral(x)};
_is_natural(and not negative): ?(x){__is_big(x): x._sign>0, __is_integral(x): x>=0, __is_u64(x)};
_fits_u64(whether x is one, or a whole number that needs no wrapping):
  ?(x){__is_u64(x): _true, __is_integral(x): x>=0&(x<(2^64)), _false};
_is_integer_text(whether x is a string that spells an integer): ?(x){__is_str(x): __is_integer_text(x), _false};
_are_integers(whether both are): ?(a, b){_is_integer(a)&_is_integer(b)};
_has_big(whether either is one): ?(a, b){__is_big(a)|__is_big(b)};
_has_wide(whether either is one): ?(a, b){_is_wide(a)|_is_wide(b)};
_no_integers(refuses two operands): ?(name, a, b){_expected(name, "two integers", {a, b})};

// The operators. `fxjit/frontend/fx/library.py` defines them for each pair of types.
_wide_sum(a+b): ?(a, b){
  -_are_integers(a, b): _no_integers("+", a, b),
  _has_big(a, b): _big_sum(big(a), 1, big(b)),
  __u64_add(u64(a), u64(b))};
_wide_difference(a-b): ?(a, b){
  -_are_integers(a, b): _no_integers("-", a, b),
  _has_big(a, b): _big_sum(big(a), -1, big(b)),
  __u64_subtract(u64(a), u64(b))};
_wide_negation(-x): ?(x){__is_big(x): _signed(-x._sign, x._limbs), __u64_subtract(u64(0), x)};
_wide_product(a*b): ?(a, b){
  -_are_integers(a, b): _no_integers("*", a, b),
  _has_big(a, b): _big_product(big(a), big(b)),
  __u64_multiply(u64(a), u64(b))};
_wide_power(a^n): ?(a, n){
  -(_is_integer(a)&_is_natural(n)): _expected("^", "an integer, and another from 0 up", {a, n}),
  _has_big(a, n): _big_power(big(a), big(n)),
  _fits_u64(n): _u64_power(_u64_product, u64(a), u64(n), u64(1)),
  _by_squaring(_u64_product, a, big(n)._limbs, u64(1))};
_wide_less(a<b, by their true values): ?(a, b){
  -_are_integers(a, b): _no_integers("<", a, b),
  _has_big(a, b): _big_compared(big(a), big(b))<0,
  _fits_u64(a)&_fits_u64(b): __u64_less(u64(a), u64(b)),
  __is_num(a): a<0,
  b>0};
_wide_equal(a=b, likewise): ?(a, b){
  -_are_integers(a, b): _no_integers("=", a, b),
  _has_big(a, b): _big_compared(big(a), big(b))=0,
  _fits_u64(a)&_fits_u64(b)&__u64_equal(u64(a), u64(b))};

// In a program that names big or u64, `_any_f` stands for the library's f.
//: cheap hands_on_errors
_any_abs(abs): ?(x){__is_big(x): _signed(1, x._limbs), __is_u64(x): x, abs(x)};
//: gives_number takes_string cheap hands_on_errors
_any_num(num): ?(text){__is_u64(text): __u64_value(text), __is_big(text): _big_value(text), num(text)};
//: cheap hands_on_errors
_any_div(div): ?(a, b){
  -_has_wide(a, b): div(a, b),
  -_divides(a, b): _no_division("div", a, b),
  _has_big(a, b): _big_quotient(big(a), big(b)),
  __u64_quotient(u64(a), u64(b))};
//: cheap hands_on_errors
_any_mod(mod): ?(a, b){
  -_has_wide(a, b): mod(a, b),
  -_divides(a, b): _no_division("mod", a, b),
  _has_big(a, b): _big_remainder(big(a), big(b)),
  __u64_remainder(u64(a), u64(b))};
_divides(whether a can be divided by b):
  ?(a, b){-_are_integers(a, b): _false, _has_big(a, b): __length(big(b)._limbs)>0, __u64_less(u64(0), u64(b))};
_no_division(refuses that):
  ?(name, a, b){_are_integers(a, b): __error(name+": division by zero"), _no_integers(name, a, b)};
_any_gcd(gcd): ?(a, b){
  -_has_wide(a, b): gcd(a, b),
  -_are_integers(a, b): _no_integers("gcd", a, b),
  _fits_u64(_any_abs(a))&_fits_u64(_any_abs(b)): _u64_gcd(u64(_any_abs(a)), u64(_any_abs(b))),
  _like(_has_big(a, b), _signed(1, _limbs_gcd(big(a)._limbs, big(b)._limbs)))};
_any_mul_mod(mul_mod): ?(a, b, m){
  -(_has_wide(a, b)|_is_wide(m)): mul_mod(a, b, m),
  -(_are_integers(a, b)&_is_positive(m)): _expected("mul_mod", "three integers, the last from 1 up", {a, b, m}),
  _fits_u64(a)&_fits_u64(b)&_fits_u64(m): __u64_mul_mod(u64(a), u64(b), u64(m)),
  _like(_has_big(a, b)|__is_big(m), _big_mul_mod(big(m), big(a), big(b)))};
_any_pow_mod(pow_mod): ?(a, n, m){
  -(_has_wide(a, n)|_is_wide(m)): pow_mod(a, n, m),
  -(_is_integer(a)&_is_natural(n)&_is_positive(m)):
    _expected("pow_mod", "three integers, the second from 0 and the last from 1 up", {a, n, m}),
  _fits_u64(a)&_fits_u64(n)&_fits_u64(m):
    _u64_power(_u64_mul_mod(u64(m)), u64(a), u64(n), __u64_remainder(u64(1), u64(m))),
  _like(_has_big(a, n)|__is_big(m), _big_pow_mod(big(a), big(n), big(m)))};
_is_positive(whether m is an integer from 1 up):
  ?(m){__is_big(m): _is_natural(m)&(__length(m._limbs)>0), _is_integer(m): _any_num(m)>0, _false};
_like(a big, or else the same as a u64): ?(is_big, x){is_big: x, u64(x)};
_any_bit_and(bit_and): ?(a, b){
  -_has_wide(a, b): bit_and(a, b),
  -_are_integers(a, b): _no_integers("bit_and", a, b),
  _has_big(a, b): _big_bits(bit_and, big(a), big(b)),
  __u64_and(u64(a), u64(b))};
_any_bit_or(bit_or): ?(a, b){
  -_has_wide(a, b): bit_or(a, b),
  -_are_integers(a, b): _no_integers("bit_or", a, b),
  _has_big(a, b): _big_bits(bit_or, big(a), big(b)),
  __u64_or(u64(a), u64(b))};
_any_bit_xor(bit_xor): ?(a, b){
  -_has_wide(a, b): bit_xor(a, b),
  -_are_integers(a, b): _no_integers("bit_xor", a, b),
  _has_big(a, b): _big_bits(bit_xor, big(a), big(b)),
  __u64_xor(u64(a), u64(b))};
_any_shl(shl): ?(a, count){
  n: _shift_count(count);
  -_is_wide(a): shl(a, n),
  __is_u64(a): (__is_within(n, 0, 63): __u64_shift_left(a, n), _no_shift("shl", a, n)),
  __is_within(n, 0, 3e8): _big_product(a, _power_of_two(n*min(1, __length(a._limbs)))),
  _no_shift("shl", a, n)};
_any_shr(shr): ?(a, count){
  n: _shift_count(count);
  -_is_wide(a): shr(a, n),
  __is_u64(a): (__is_within(n, 0, 63): __u64_shift_right(a, n), _no_shift("shr", a, n)),
  __is_within(n, 0, 3e8): _big_quotient(a, _power_of_two(min(n, 24*__length(a._limbs)))),
  _no_shift("shr", a, n)};
_shift_count(as a number): ?(n){_is_wide(n): _any_num(n), n};
_no_shift(refuses one):
  ?(name, a, n){_expected(name, "a u64 and a whole number from 0 to 63, or a big and one up to 300,000,000", {a, n})};

_u64_product(a*b): ?(a, b){__u64_multiply(a, b)};
_u64_mul_mod(mod(a*b,m)): ?(m, a, b){__u64_mul_mod(a, b, m)};
_u64_power(so_far times a to the n, by squaring): ?(times, a, n, so_far){
  __u64_equal(n, u64(0)): so_far,
  _u64_power(times, times(a, a), __u64_shift_right(n, 1), (__u64_low_zeros(n)=0: times(so_far, a), so_far))};
_u64_gcd(Euclid's algorithm): ?(a, b){__u64_equal(b, u64(0)): a, _u64_gcd(b, __u64_remainder(a, b))};
_u64_of_big(its low 64 bits, on which only ten limbs have a bearing): ?(x){
  magnitude: _u64_of_limbs(x._limbs, min(10, __length(x._limbs)), __u64_of(0));
  x._sign<0: __u64_subtract(__u64_of(0), magnitude),
  magnitude};
_u64_of_limbs(goes on from so_far with the first n): ?(xs, n, so_far){
  n=0: so_far,
  _u64_of_limbs(xs, n-1, __u64_add(__u64_multiply(so_far, __u64_of(1e7)), __u64_of(__item(xs, n-1))))};
_ones(the bits that are set in a whole number): ?(n){__u64_ones(__u64_of(n))};
_with_hex(appends at least so many digits of a u64): ?(out, x, least){
  higher: __u64_shift_right(x, 4);
  digit: __item("0123456789abcdef", __u64_value(__u64_and(x, __u64_of(15))));
  least>1|__u64_less(__u64_of(0), higher): _with_hex(out, higher, least-1)+digit,
  out+digit};

_signed(the big of this sign and magnitude): ?(sign, xs){_big{_sign: (__length(xs)=0: 1, sign), _limbs: xs}};
_big_of_number(for a whole one):
  ?(x){__absolute(x)<(2^53): _signed((x<0: -1, 1), _limbs_of(__absolute(x), {})), _big_of_text(__fixed(x, 0))};
_big_of_text(for one that spells an integer, without blanks): ?(s){
  sign: (__code_at(s, 0)=45: -1, 1);
  digits: __section(s, _sign_length(__code_at(s, 0)), __length(s));
  __bit_or(_code_or_end(digits, 1), 32)=120:
    _signed(sign, _limbs_of_hex(digits, 2, __modulo(__length(digits)-3, 5)+3, {})),
  _signed(sign, _limbs_parse(digits, __length(digits), {}))};
_big_value(the nearest double): ?(x){__length(x._limbs)<3: x._sign*_limbs_value(x._limbs), __parse_number(__show(x))};
_big_compared(-1, 0 or 1 as a is below, at or above b):
  ?(a, b){a._sign=b._sign: a._sign*_limbs_order(a._limbs, b._limbs), a._sign};
_big_sum(a+(sign*b)): ?(a, sign, b){
  way: a._sign*sign*b._sign;
  way<0&(_limbs_order(a._limbs, b._limbs)<0): _signed(-a._sign, __limbs_sum(b._limbs, -1, a._limbs)),
  _signed(a._sign, __limbs_sum(a._limbs, way, b._limbs))};
_big_product(a*b): ?(a, b){_signed(a._sign*b._sign, __limbs_product(a._limbs, b._limbs))};
_big_quotient(rounded down): ?(a, b){
  {quotient, rest}: __limbs_division(a._limbs, b._limbs);
  a._sign=b._sign|(__length(rest)=0): _signed(a._sign*b._sign, quotient),
  _signed(-1, __limbs_sum(quotient, 1, {1}))};
_big_remainder(with the sign of b): ?(a, b){
  rest: _limbs_rest(a._limbs, b._limbs);
  _signed(b._sign, (a._sign=b._sign|(__length(rest)=0): rest, __limbs_sum(b._limbs, -1, rest)))};
_big_mul_mod(mod(a*b,m)): ?(m, a, b){_big_remainder(_big_product(a, b), m)};
_big_pow_mod(mod(a^n,m)): ?(a, n, m){_by_squaring(_big_mul_mod(m), a, n._limbs, _big_remainder(big(1), m))};
_big_power(a^n): ?(a, n){
  size: __length(a._limbs);
  size>0&(7*(size-1)+log10(_limb(a._limbs, size-1))*_big_value(n)>1e8):
    __error("^: the power would have more than 100,000,000 digits"),
  _by_squaring(_big_product, a, n._limbs, big(1))};
_power_of_two(2^n): ?(n){n<1000: big(2^n), _by_squaring(_big_product, big(2), big(n)._limbs, big(1))};
_by_squaring(so_far times a to the power of a magnitude): ?(times, a, ns, so_far){
  {half, odd}: __limbs_division(ns, {2});
  product: (__length(odd)>0: times(so_far, a), so_far);
  __length(half)=0: product,
  _by_squaring(times, times(a, a), half, product)};

// Bits are worked on as digits in base 2^20. To find those takes quadratic time.
_binary_digits(adds to out those of a magnitude, the lowest first): ?(xs, out){
  __length(xs)=0: out,
  {higher, digit}: __limbs_division(xs, {1048576});
  _binary_digits(higher, __push(out, _limb(digit, 0)))};
_shifted_in(a magnitude, with one more digit below it):
  ?(xs, digit){__limbs_sum(__limbs_product(xs, {1048576}), 1, _limbs_of(digit, {}))};
_zeros_below(the bits below the first that is set, from digit i on):
  ?(ds, i){i>=__length(ds): 64, __item(ds, i)=0: _zeros_below(ds, i+1), 20*i+__u64_low_zeros(__u64_of(__item(ds, i)))};
_big_bits(f on each pair of digits, in two's complement): ?(f, a, b){
  {xs, ys}: {_binary_digits(_inverted(a), {}), _binary_digits(_inverted(b), {})};
  {x_fill, y_fill}: {min(0, a._sign), min(0, b._sign)};
  digit: _combined_digit(f, xs, x_fill, ys, y_fill);
  magnitude: _fold(reverse(_listed_by(digit, max(__length(xs), __length(ys)))), 0, {}, _shifted_in);
  f(x_fill, y_fill)<0: _signed(-1, __limbs_sum(magnitude, 1, {1})),
  _signed(1, magnitude)};
_combined_digit(the one at i, inverted again if the result is negative): ?(f, xs, x_fill, ys, y_fill, i){
  bit_xor(f(bit_xor(_limb(xs, i), x_fill), bit_xor(_limb(ys, i), y_fill)), f(x_fill, y_fill))};
_inverted(the magnitude of x, or of -x-1 if it is negative): ?(x){x._sign<0: __limbs_sum(x._limbs, -1, {1}), x._limbs};
_big_hex(hex, for a big): ?(x){
  ds: reverse(_binary_digits(x._limbs, {}));
  _fold(ds, 1, _with_hex((x._sign<0: "-", ""), __u64_of(_limb(ds, 0)), 1), _with_five_digits)};
_with_five_digits(appends them): ?(out, digit){_with_hex(out, __u64_of(digit), 5)};
_limbs_of_hex(goes on from a magnitude with the digits from index i up to stop, and then with five at a time):
  ?(s, i, stop, xs){i>=__length(s): xs, _limbs_of_hex(s, stop, stop+5, _shifted_in(xs, _hex_value(s, i, stop-i, 0)))};

_limb(the limb at index i, which is 0 beyond the ends): ?(xs, i){i>=0&(i<__length(xs)): __item(xs, i), 0};
_limbs_rest(of a division): ?(xs, ys){__item(__limbs_division(xs, ys), 1)};
_limbs_gcd(Euclid's algorithm): ?(xs, ys){__length(ys)=0: xs, _limbs_gcd(ys, _limbs_rest(xs, ys))};
_limbs_of(adds to out the limbs of a machine integer):
  ?(n, out){n>0: _limbs_of(div(n, 1e7), __push(out, mod(n, 1e7))), out};
_limbs_value(the lowest three limbs as a double): ?(xs){_limb(xs, 2)*1e14+(_limb(xs, 1)*1e7+_limb(xs, 0))};
_limbs_trimmed(the first n limbs, without the zeros at the top):
  ?(xs, n){n>0&(_limb(xs, n-1)=0): _limbs_trimmed(xs, n-1), __section(xs, 0, n)};
_limbs_order(-1, 0 or 1 as xs is below, at or above ys):
  ?(xs, ys){_limbs_order_below(xs, ys, max(__length(xs), __length(ys)))};
_limbs_order_below(the same, by the first n limbs): ?(xs, ys, n){
  n=0: 0,
  _limb(xs, n-1)<_limb(ys, n-1): -1,
  _limb(xs, n-1)>_limb(ys, n-1): 1,
  _limbs_order_below(xs, ys, n-1)};
_limbs_parse(adds to out the limbs that the first n digits spell): ?(s, n, out){
  n>0: _limbs_parse(s, n-7, __push(out, __parse_number(slice(s, n-7, n)))),
  _limbs_trimmed(out, __length(out))};

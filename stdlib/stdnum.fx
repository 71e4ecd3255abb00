// Numbers are IEEE 754 doubles. On one system, every engine and optimisation level gives the same bits.

_num+_num(the sum): ?(x, y){__add(x, y)};
_num-_num(the difference): ?(x, y){__subtract(x, y)};
_num*_num(the product): ?(x, y){__multiply(x, y)};
_num/_num(the quotient; 1/0 is _inf): ?(x, y){__divide(x, y)};
_num^_num(x*x where y is 2, and otherwise C's pow): ?(x, y){__power(x, y)};
-_num(x with the other sign): ?(x){__negate(x)};

_num<_num(less; _false with _nan): ?(x, y){__less(x, y)};
_num>_num(greater; _false with _nan): ?(x, y){__less(y, x)};
_num<=_num(at most; _false with _nan): ?(x, y){__at_most(x, y)};
_num>=_num(at least; _false with _nan): ?(x, y){__at_most(y, x)};
_num=_num(equal; _false with _nan): ?(x, y){__equal(x, y)};
_num/=_num(not equal; _true with _nan): ?(x, y){__bool_not(__equal(x, y))};

pi(3.141592653589793): 3.141592653589793;

//: gives_number cheap hands_on_errors seldom_fails on_doubles
abs(x without its sign): ?(x){__is_num(x): __absolute(x), _expected("abs", "a number", {x})};
//: gives_number cheap hands_on_errors seldom_fails
floor(the greatest whole number not above x): ?(x){__is_num(x): __floor(x), _expected("floor", "a number", {x})};
ceil(the least whole number not below x): ?(x){__is_num(x): __ceil(x), _expected("ceil", "a number", {x})};
trunc(x without its fraction): ?(x){__is_num(x): __trunc(x), _expected("trunc", "a number", {x})};
round(the nearest whole number; halves go away from zero):
  ?(x){__is_num(x): __nearest(x), _expected("round", "a number", {x})};
//: gives_number cheap hands_on_errors seldom_fails on_doubles
sqrt(the square root; _nan below 0): ?(x){__is_num(x): __sqrt(x), _expected("sqrt", "a number", {x})};
//: gives_number cheap on_doubles
exp(e to the power x): ?(x){__is_num(x): __exp(x), _expected("exp", "a number", {x})};
//: gives_number cheap on_doubles
log(the natural logarithm): ?(x){__is_num(x): __log(x), _expected("log", "a number", {x})};
//: gives_number cheap on_doubles
sin(the sine of x radians): ?(x){__is_num(x): __sin(x), _expected("sin", "a number", {x})};
//: gives_number cheap on_doubles
cos(the cosine of x radians): ?(x){__is_num(x): __cos(x), _expected("cos", "a number", {x})};
//: on_doubles
tan(the tangent of x radians): ?(x){__is_num(x): __tan(x), _expected("tan", "a number", {x})};
asin(the arc sine, in radians): ?(x){__is_num(x): __asin(x), _expected("asin", "a number", {x})};
acos(the arc cosine, in radians): ?(x){__is_num(x): __acos(x), _expected("acos", "a number", {x})};
atan(the arc tangent, in radians): ?(x){__is_num(x): __atan(x), _expected("atan", "a number", {x})};
atan2(the angle of the point (x,y), from -pi to pi):
  ?(y, x){__is_num(y)&__is_num(x): __atan2(y, x), _expected("atan2", "two numbers", {y, x})};
//: gives_number on_doubles
sinh(the hyperbolic sine): ?(x){__is_num(x): __sinh(x), _expected("sinh", "a number", {x})};
//: gives_number on_doubles
cosh(the hyperbolic cosine): ?(x){__is_num(x): __cosh(x), _expected("cosh", "a number", {x})};
//: gives_number on_doubles
tanh(the hyperbolic tangent): ?(x){__is_num(x): __tanh(x), _expected("tanh", "a number", {x})};
//: gives_number on_doubles
log2(the logarithm to base 2): ?(x){__is_num(x): __log2(x), _expected("log2", "a number", {x})};
//: gives_number on_doubles
log10(the logarithm to base 10): ?(x){__is_num(x): __log10(x), _expected("log10", "a number", {x})};
//: gives_number on_doubles
log1p(log(1+x), accurate for x near 0): ?(x){__is_num(x): __log1p(x), _expected("log1p", "a number", {x})};
//: gives_number on_doubles
expm1(exp(x)-1, accurate for x near 0): ?(x){__is_num(x): __expm1(x), _expected("expm1", "a number", {x})};
//: gives_number on_doubles
cbrt(the cube root): ?(x){__is_num(x): __cbrt(x), _expected("cbrt", "a number", {x})};
//: gives_number on_doubles
erf(the error function): ?(x){__is_num(x): __erf(x), _expected("erf", "a number", {x})};
//: gives_number on_doubles
erfc(1-erf(x), accurate for large x): ?(x){__is_num(x): __erfc(x), _expected("erfc", "a number", {x})};
//: gives_number on_doubles calls_c
gamma(the gamma function; gamma(n+1) is n factorial):
  ?(x){__is_num(x): __tgamma(x), _expected("gamma", "a number", {x})};
//: gives_number on_doubles
lgamma(log(abs(gamma(x)))): ?(x){__is_num(x): __lgamma(x), _expected("lgamma", "a number", {x})};
//: gives_number on_doubles
hypot(sqrt(x*x+(y*y)), without overflow on the way):
  ?(x, y){__is_num(x)&__is_num(y): __hypot(x, y), _expected("hypot", "two numbers", {x, y})};
is_nan(whether the number x is _nan): ?(x){__is_num(x): x/=x, _expected("is_nan", "a number", {x})};

//: gives_number cheap hands_on_errors seldom_fails
mod(the exact remainder of a by b, with the sign of b; _nan if b is 0):
  ?(a, b){__is_num(a)&__is_num(b): __modulo(a, b), _expected("mod", "two numbers", {a, b})};
//: gives_number cheap hands_on_errors seldom_fails
div(floor(a/b)): ?(a, b){__is_num(a)&__is_num(b): __floor(a/b), _expected("div", "two numbers", {a, b})};

gcd(the greatest common divisor of two whole numbers of at most 2^53 in magnitude; 0 if both are 0):
  ?(a, b){__is_whole(a)&__is_whole(b): _gcd(__absolute(a), __absolute(b)), _bad_bits("gcd", a, b)};
_gcd(Euclid's algorithm): ?(a, b){b>0: _gcd(b, __modulo(a, b)), a};
mul_mod(mod(a*b,m), exactly, for whole numbers of at most 2^53 in magnitude and an m from 1 up): ?(a, b, m){
  __is_whole(a)&__is_whole(b)&_is_modulus(m): __product_modulo(a, b, m),
  _expected("mul_mod", "three whole numbers of at most 2^53 in size, the last from 1 up", {a, b, m})};
pow_mod(mod(a^n,m), exactly, for such an a and m, and a whole n from 0 to 2^53): ?(a, n, m){
  __is_whole(a)&_is_count(n)&_is_modulus(m): _pow_mod(__product_modulo(a, 1, m), n, m, __product_modulo(1, 1, m)),
  _expected("pow_mod", "three whole numbers of at most 2^53 in size, the second from 0 and the last from 1 up", {
    a, n, m})};
_pow_mod(mod(so_far*(a^n),m), by squaring): ?(a, n, m, so_far){
  n=0: so_far,
  __bit_and(n, 1)=0: _pow_mod(__product_modulo(a, a, m), __shift_right(n, 1), m, so_far),
  _pow_mod(__product_modulo(a, a, m), __shift_right(n, 1), m, __product_modulo(so_far, a, m))};
_is_modulus(whether m is a whole number from 1 up): ?(m){__is_within(m, 1, 9007199254740992)};
mul32(the low 32 bits of a*b, from 0 to 2^32-1, for whole numbers of at most 2^53 in magnitude):
  ?(a, b){__is_whole(a)&__is_whole(b): __low_product(a, b), _bad_bits("mul32", a, b)};

random(the i-th number of the seed's sequence, at least 0 and less than 1. Both are whole and at most 2^53 in magnitude.
       It is the first 53 bits of Philox4x32-10 with that key and counter, the same on every engine and thread):
  ?(seed, i){__is_whole(seed)&__is_whole(i): __philox(seed, i), _bad_bits("random", seed, i)};

bit_and(the bits set in both; two's complement, on whole numbers of at most 2^53 in magnitude):
  ?(a, b){__is_whole(a)&__is_whole(b): __bit_and(a, b), _bad_bits("bit_and", a, b)};
bit_or(the bits set in either): ?(a, b){__is_whole(a)&__is_whole(b): __bit_or(a, b), _bad_bits("bit_or", a, b)};
bit_xor(the bits set in just one): ?(a, b){__is_whole(a)&__is_whole(b): __bit_xor(a, b), _bad_bits("bit_xor", a, b)};
_bad_bits(refuses operands that are not whole):
  ?(name, a, b){_expected(name, "two whole numbers of at most 2^53 in size", {a, b})};

shl(a*2^n, for a whole a of at most 2^53 in magnitude and a whole n from 0 to 63):
  ?(a, n){__is_whole(a)&__is_within(n, 0, 63): __shift_left(a, n), _bad_shift("shl", a, n)};
shr(floor(a/2^n), for such an a and n):
  ?(a, n){__is_whole(a)&__is_within(n, 0, 63): __shift_right(a, n), _bad_shift("shr", a, n)};
_bad_shift(refuses the operands of a shift):
  ?(name, a, n){_expected(name, "a whole number of at most 2^53 in size and one from 0 to 63", {a, n})};

big(an integer of any size, from a whole number, a u64, or a string of decimal digits or of 0x and hexadecimal ones. The language page describes them under "Exact integers"):
  ?(x){
    __is_big(x): x,
    __is_integral(x): _big_of_number(x),
    __is_u64(x): _big_of_text(__show(x)),
    _is_integer_text(x): __generic(_big_of_text)(trim(x)),
    _expected("big", "a whole number, or a string that spells one", {x})};
//: cheap hands_on_errors
u64(an integer from 0 to 2^64-1 that wraps around, from a whole number, a big, or a string as for big): ?(x){
  __is_u64(x): x,
  __is_integral(x): __u64_of(x),
  __is_big(x): _u64_of_big(x),
  _is_integer_text(x): __u64_from_text(x),
  _expected("u64", "a whole number, or a string that spells one", {x})};

//: gives_number cheap hands_on_errors
popcount(how many bits are set in a whole number from 0 up, a u64 or a big): ?(x){
  _fits_u64(x): __u64_ones(u64(x)),
  _is_natural(x): sum(map(_binary_digits(big(x)._limbs, {}), _ones)),
  _expected("popcount", "an integer from 0 up", {x})};
//: gives_number cheap hands_on_errors
trailing_zeros(how many of the lowest bits of an integer are 0; 64 for 0): ?(x){
  __is_u64(x)|__is_whole(x): __u64_low_zeros(u64(x)),
  _is_integer(x): _zeros_below(_binary_digits(big(x)._limbs, {}), 0),
  _expected("trailing_zeros", "an integer", {x})};
//: gives_sequence
hex(an integer in hexadecimal, in lower case and without 0x): ?(x){
  _fits_u64(x): _with_hex("", u64(x), 1),
  _is_integer(x): __generic(_big_hex)(big(x)),
  _expected("hex", "an integer", {x})};

//: gives_number takes_string cheap hands_on_errors
num(the number that the text spells, with a sign and surrounding blanks allowed; a number as it is):
  ?(text){__is_str(text): _parsed(text), __is_num(text): text, _expected("num", "a string or a number", {text})};
_parsed(the number that a string spells): ?(text){
  __is_numeral(text): __parse_number(text),
  _is_brief(text): __error_about("num: % is not a number", text, 0),
  __error("num: "+__generic(_abridged)(text)+" is not a number")};

//: gives_sequence
fixed(x as a string with that many decimals (0 to 100); _nan and the infinities as show gives them): ?(x, digits){
  __is_num(x)&__is_within(digits, 0, 100): __fixed(x, digits),
  _expected("fixed", "a number and a whole number from 0 to 100", {x, digits})};

// The arithmetic of FMS. It is exact on integers; with a double on either side it is that of doubles. There is no
// infinity and no NaN, and a double that is whole and below 2^53 in magnitude is that integer.

_fms_is_small(whether x is an integer below 2^53 in magnitude): ?(x){__is_num(x): abs(x)<(2^53)&(floor(x)=x), _false};
_fms_is_integer(whether x is one of any size): ?(x){_big_is(x)|_fms_is_small(x)};
_fms_integers(whether both are): ?(a, b){_fms_is_integer(a)&_fms_is_integer(b)};
_fms_numbers(whether both are numbers): ?(a, b){_fms_is_number(a)&_fms_is_number(b)};

_fms_double(the double nearest to a number): ?(x){_big_is(x): _fms_finite(__parse_number(_big_text(x))), x};
_fms_finite(a number, unless it is a double that has gone wrong): ?(x){
  _big_is(x): x,
  abs(x)<_inf: x,
  is_nan(x): _fms_fail("the result is not a real number"),
  _fms_fail("the number is too large for a double")};
_fms_numeral(the number that a numeral spells: exactly, if it has neither point nor exponent): ?(s){
  __length(s)<16: __parse_number(s),
  __search(s, ".", 0)+__search(s, "e", 0)+__search(s, "E", 0)=-3: __generic(_big_parse)(s),
  __parse_number(s)};

_fms_sum(a+b): ?(a, b){_fms_integers(a, b): _big_add(a, b), _fms_finite(_fms_double(a)+_fms_double(b))};
_fms_product(a*b): ?(a, b){_fms_integers(a, b): _big_multiply(a, b), _fms_finite(_fms_double(a)*_fms_double(b))};
_fms_quotient(a/b: an integer if b divides a, and otherwise the nearest double): ?(a, b){
  __same(b, 0): _fms_fail("division by zero"),
  _fms_machine(a, b): _fms_finite(a/b),
  _fms_integers(a, b): _fms_finite(_big_ratio(a, b)),
  _fms_finite(_fms_double(a)/_fms_double(b))};
_fms_remainder(a%b, with the sign of b): ?(a, b){
  __same(b, 0): _fms_fail("division by zero"),
  _fms_machine(a, b): mod(a, b),
  _fms_integers(a, b): _big_modulo(a, b),
  mod(_fms_double(a), _fms_double(b))};

_fms_power(a^b): ?(a, b){
  __same(a, 0)&(_big_sign(b)<0): _fms_fail("division by zero"),
  -_fms_integers(a, b): _fms_finite(_fms_double(a)^_fms_double(b)),
  __same(a, 1)|__same(a, -1)|__same(a, 0): _fms_unit_power(a, b),
  _big_sign(b)<0: _fms_double(a)^_fms_double(b),
  _fms_double(b)*_big_log(a)>1e8: _fms_fail("the power would have more than 100,000,000 digits"),
  _fms_times_power(1, a, _fms_double(b))};
_fms_unit_power(a^b for an a of -1, 0 or 1, however large b is):
  ?(a, b){__same(b, 0): 1, __same(_fms_remainder(b, 2), 0): a*a, a};
_fms_times_power(result*a^n, by squaring): ?(result, a, n){
  n=0: result,
  mod(n, 2)=1: _fms_times_power(_fms_multiply(result, a), a, n-1),
  _fms_times_power(result, _fms_multiply(a, a), div(n, 2))};

_fms_reduced(the fraction a/b in lowest terms, as a pair whose second is positive):
  ?(a, b){__same(b, 0): _fms_fail("division by zero"), _fms_cancelled(a, b, _fms_gcd(a, b), _big_sign(b))};
_fms_cancelled(both, divided by their common divisor, given this sign): ?(a, b, divisor, sign){
  _big_sign(divisor)=sign: {_fms_quotient(a, divisor), _fms_quotient(b, divisor)},
  _fms_cancelled(a, b, _big_negate(divisor), sign)};
_fms_gcd(the greatest common divisor, with either sign): ?(a, b){__same(b, 0): a, _fms_gcd(b, _fms_remainder(a, b))};

_fms_number_order(-1, 0 or 1 as a is below, at or above b):
  ?(a, b){_fms_machine(a, b): _fms_bit(a>b)-_fms_bit(a<b), _big_order(_fms_exactly(a), _fms_exactly(b))};
_fms_exactly(an integer that lies on the same side of every big one as x does):
  ?(x){_big_is(x): x, abs(x)<(2^53): 0, _big_parse(fixed(x, 0))};

_fms_counted(the numbers from low on, below high):
  ?(low, high){map(range(0, _fms_double(_fms_minus(high, low))), _fms_add(low))};

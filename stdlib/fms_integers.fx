// Integers of any size. One below 2^53 in magnitude is always a machine number, and any other is big{sign,limbs}.
//
// Magnitudes are those of Fx's own (`support_integers.fx`). All but their arithmetic is generic code, which is quick to
// compile.

_big_is(whether x is a big integer): ?(x){__type_name(x)="big"};
_big_sign(-1 for a negative number, and otherwise 1): ?(x){_big_is(x): x.sign, x<0: -1, 1};
_big_limbs(an integer's magnitude): ?(x){_big_is(x): x.limbs, _limbs_of(abs(x), {})};
_big_make(the integer of this sign and magnitude):
  ?(sign, xs){__length(xs)<4&(_limbs_value(xs)<(2^53)): sign*_limbs_value(xs), big{sign: sign, limbs: xs}};

_big_negate(-x): ?(x){_big_is(x): big{sign: -x.sign, limbs: x.limbs}, 0-x};
_big_add(a+b): ?(a, b){_big_signed_sum(_big_sign(a), _big_limbs(a), _big_sign(b), _big_limbs(b))};
_big_signed_sum(the sum of two magnitudes with their signs):
  ?(s, xs, t, ys){_limbs_order(xs, ys)<0: _big_signed_sum(t, ys, s, xs), _big_make(s, __limbs_sum(xs, s*t, ys))};
_big_multiply(a*b): ?(a, b){_big_make(_big_sign(a)*_big_sign(b), __limbs_product(_big_limbs(a), _big_limbs(b)))};
_big_order(-1, 0 or 1 as a is below, at or above b):
  ?(a, b){_big_sign(a)=_big_sign(b): _big_sign(a)*_limbs_order(_big_limbs(a), _big_limbs(b)), _big_sign(a)};
_big_log(about the decimal logarithm of the size of x):
  ?(x){_big_is(x): 7*(__length(x.limbs)-1)+(log(last(x.limbs))/log(10)), log(abs(x))/log(10)};

_big_modulo(a%b, with the sign of b): ?(a, b){_big_floored(_limbs_divide(_big_limbs(a), _big_limbs(b)).rest, a, b)};
_big_floored(the same, from the remainder of the magnitudes): ?(rest, a, b){
  __length(rest)=0|(_big_sign(a)=_big_sign(b)): _big_make(_big_sign(b), rest),
  _big_make(_big_sign(b), __limbs_sum(_big_limbs(b), -1, rest))};

_big_ratio(a/b: an integer if b divides a, and otherwise the nearest double):
  ?(a, b){_big_exact_or_near(_big_sign(a)*_big_sign(b), _limbs_divide(_big_limbs(a), _big_limbs(b)), _big_limbs(b))};
_big_exact_or_near(the same, from the division of the magnitudes): ?(sign, whole, ys){
  __length(whole.rest)=0: _big_make(sign, whole.quotient),
  sign*_big_rounded(whole.quotient, _limbs_divide(repeat(0, 154)+whole.rest, ys))};
_big_rounded(the nearest double. Halfway between two, a number has at most 1,075 decimals, so 154 limbs decide):
  ?(whole, fraction){
    __parse_number(_limbs_padded(fraction.quotient, 154, _limbs_text(whole)+".")+__show(min(1, len(fraction.rest))))};

_big_text(a big integer in decimal): ?(x){x.sign<0: "-"+_limbs_text(x.limbs), _limbs_text(x.limbs)};
_big_parse(the integer that digits spell, with or without a sign): ?(s){
  head(s)="-": _big_negate(_big_parse(tail(s))),
  head(s)="+": _big_parse(tail(s)),
  _big_make(1, _limbs_parse(s, __length(s), {}))};

_limbs_divide(the quotient and the rest): ?(xs, ys){
  both: __limbs_division(xs, ys);
  division{quotient: head(both), rest: last(both)}};

_limbs_text(a magnitude in decimal): ?(xs){_limbs_padded(xs, __length(xs)-1, __show(_limb(xs, __length(xs)-1)))};
_limbs_padded(appends the first n limbs from the top, with seven digits each):
  ?(xs, n, out){n>0: _limbs_padded(xs, n-1, out+tail(__show(1e7+_limb(xs, n-1)))), out};

// Integers of any size. One below 2^53 in size is always a machine number, and any other is big{sign,limbs}.
//
// A magnitude is a list of limbs in base 10^7, the lowest first, with no zero at the top. A decimal base makes
// reading and printing linear, and this one leaves a double room to add up eighty products of limbs exactly.
// Lists of limbs are only ever filled from the bottom, which the interpreter too does in place.
// The two inner loops are specialised; the rest is generic code, which is quick to compile.

_big_is(whether x is a big integer): ?(x){__type_name(x)="big"};
_big_sign(-1 for a negative number, and otherwise 1): ?(x){_big_is(x): x.sign, x<0: -1, 1};
_big_limbs(an integer's magnitude): ?(x){_big_is(x): x.limbs, _limbs_of(abs(x),{})};
_big_make(the integer of this sign and magnitude):
  ?(sign,xs){__length(xs)<4&(_limbs_value(xs)<(2^53)): sign*_limbs_value(xs), big{sign:sign,limbs:xs}};

_big_negate(-x): ?(x){_big_is(x): big{sign:-x.sign,limbs:x.limbs}, 0-x};
_big_add(a+b): ?(a,b){_big_signed_sum(_big_sign(a),_big_limbs(a),_big_sign(b),_big_limbs(b))};
_big_signed_sum(the sum of two magnitudes with their signs):
  ?(s,xs,t,ys){_limbs_order(xs,ys)<0: _big_signed_sum(t,ys,s,xs), _big_make(s,_limbs_add(xs,s*t,ys))};
_big_multiply(a*b): ?(a,b){_big_make(_big_sign(a)*_big_sign(b),_limbs_multiply(_big_limbs(a),_big_limbs(b)))};
_big_order(-1, 0 or 1 as a is below, at or above b):
  ?(a,b){_big_sign(a)=_big_sign(b): _big_sign(a)*_limbs_order(_big_limbs(a),_big_limbs(b)), _big_sign(a)};
_big_log(about the decimal logarithm of the size of x):
  ?(x){_big_is(x): 7*(__length(x.limbs)-1)+(log(last(x.limbs))/log(10)), log(abs(x))/log(10)};

_big_modulo(a%b, with the sign of b): ?(a,b){_big_floored(_limbs_divide(_big_limbs(a),_big_limbs(b)).rest,a,b)};
_big_floored(the same, from the remainder of the magnitudes):
  ?(rest,a,b){
    __length(rest)=0|(_big_sign(a)=_big_sign(b)): _big_make(_big_sign(b),rest),
    _big_make(_big_sign(b),_limbs_add(_big_limbs(b),-1,rest))};

_big_ratio(a/b: an integer if b divides a, and otherwise the nearest double):
  ?(a,b){_big_exact_or_near(_big_sign(a)*_big_sign(b),_limbs_divide(_big_limbs(a),_big_limbs(b)),_big_limbs(b))};
_big_exact_or_near(the same, from the division of the magnitudes):
  ?(sign,whole,ys){
    __length(whole.rest)=0: _big_make(sign,whole.quotient),
    sign*_big_rounded(whole.quotient,_limbs_divide(repeat(0,154)+whole.rest,ys))};
_big_rounded(the nearest double. Halfway between two, a number has at most 1,075 decimals, so 154 limbs decide):
  ?(whole,fraction){
    __parse_number(_limbs_padded(fraction.quotient,154,_limbs_text(whole)+".")+__show(min(1,len(fraction.rest))))};

_big_text(a big integer in decimal): ?(x){x.sign<0: "-"+_limbs_text(x.limbs), _limbs_text(x.limbs)};
_big_parse(the integer that digits spell, with or without a sign):
  ?(s){
    head(s)="-": _big_negate(_big_parse(tail(s))),
    head(s)="+": _big_parse(tail(s)),
    _big_make(1,_limbs_parse(s,__length(s),{}))};

_limb(the limb at index i, which is 0 beyond the ends): ?(xs,i){i>=0&(i<__length(xs)): __item(xs,i), 0};
_limbs_of(adds to out the limbs of a machine integer): ?(n,out){n>0: _limbs_of(div(n,1e7),__push(out,mod(n,1e7))), out};
_limbs_value(the lowest three limbs as a double): ?(xs){_limb(xs,2)*1e14+(_limb(xs,1)*1e7+_limb(xs,0))};
_limbs_trimmed(the first n limbs, without the zeros at the top):
  ?(xs,n){n>0&(_limb(xs,n-1)=0): _limbs_trimmed(xs,n-1), __section(xs,0,n)};
_limbs_order(-1, 0 or 1 as xs is below, at or above ys):
  ?(xs,ys){_limbs_order_below(xs,ys,max(__length(xs),__length(ys)))};
_limbs_order_below(the same, by the first n limbs):
  ?(xs,ys,n){n=0: 0, _limb(xs,n-1)<_limb(ys,n-1): -1, _limb(xs,n-1)>_limb(ys,n-1): 1, _limbs_order_below(xs,ys,n-1)};

_limbs_add(xs+k*ys, which must not be negative, for a k below the base in size):
  ?(xs,k,ys){__specialised(_limbs_add_from)(xs,k,ys,0,0,__blank(max(__length(xs),__length(ys))+1))};
_limbs_add_from(fills out from index i on):
  ?(xs,k,ys,i,carry,out){
    i<__length(out): _limbs_carry(xs,k,ys,i,k*_limb(ys,i)+_limb(xs,i)+carry,out),
    _limbs_trimmed(out,i)};
_limbs_carry(splits the total at i into a limb and a carry):
  ?(xs,k,ys,i,total,out){_limbs_add_from(xs,k,ys,i+1,div(total,1e7),__fill(out,i,total-(div(total,1e7)*1e7)))};

_limbs_multiply(xs*ys):
  ?(xs,ys){
    __length(xs)<__length(ys): _limbs_multiply(ys,xs),
    __length(ys)<2: _limbs_add({},_limb(ys,0),xs),
    _limbs_columns(xs,ys,0,0,0,0,__blank(__length(xs)+__length(ys)))};
_limbs_columns(fills out from index k on. Column k has low+high*10^7 so far, and goes on with the limb of ys at j):
  ?(xs,ys,k,j,low,high,out){
    k=__length(out): _limbs_trimmed(out,k),
    low>=1e7: _limbs_columns(xs,ys,k,j,low-(div(low,1e7)*1e7),high+div(low,1e7),out),
    j<=k&(j<__length(ys)): _limbs_columns(xs,ys,k,j+80,low+__specialised(_limbs_dot)(xs,ys,k,j),high,out),
    _limbs_columns(xs,ys,k+1,max(0,k+2-__length(xs)),high,0,__fill(out,k,low))};
_limbs_dot(the sum of up to eighty products of column k, from the limb of ys at j on. The test only tells the types):
  ?(xs,ys,k,j){
    __is_list(xs)&__is_list(ys)&__is_whole(k)&__is_whole(j): _limbs_dot_from(xs,ys,k,j,min(min(j+80,k+1),len(ys)),0)};
_limbs_dot_from(adds to total the products from j up to stop):
  ?(xs,ys,k,j,stop,total){
    j<stop: _limbs_dot_from(xs,ys,k,j+1,stop,__multiply(__item(xs,k-j),__item(ys,j))+total),
    total};

_limbs_divide(the quotient and the rest, by long division):
  ?(xs,ys){_limbs_divide_below(xs,ys,max(0,__length(xs)-__length(ys)+1))};
_limbs_divide_below(the same, where the limbs from index n on are too few to hold ys):
  ?(xs,ys,n){_limbs_bring_down(xs,ys,n,{},__section(xs,n,__length(xs)))};
_limbs_bring_down(goes on with the first n limbs):
  ?(xs,ys,n,quotient,rest){
    n=0: division{quotient:_limbs_trimmed(quotient,__length(quotient)),rest:rest},
    _limbs_guess(xs,ys,n-1,quotient,_limbs_trimmed({__item(xs,n-1)}+rest,__length(rest)+1))};
_limbs_guess(the next limb of the quotient from the leading limbs. It is right, or too small by one):
  ?(xs,ys,n,quotient,rest){
    _limbs_take(xs,ys,n,quotient,0,rest,max(0,floor(_limbs_top(rest,__length(ys))/_limbs_top(ys,__length(ys))-1e-5)))};
_limbs_top(about the value of xs, in units of its limb at n-1):
  ?(xs,n){_limb(xs,n-3)/1e7+_limb(xs,n-2)/1e7+_limb(xs,n-1)+(_limb(xs,n)*1e7)};
_limbs_take(takes ys from the rest so many more times, and then for as long as it fits):
  ?(xs,ys,n,quotient,limb,rest,times){
    times>0: _limbs_take(xs,ys,n,quotient,limb+times,_limbs_add(rest,-times,ys),0),
    _limbs_order(rest,ys)>=0: _limbs_take(xs,ys,n,quotient,limb,rest,1),
    _limbs_bring_down(xs,ys,n,{limb}+quotient,rest)};

_limbs_text(a magnitude in decimal): ?(xs){_limbs_padded(xs,__length(xs)-1,__show(_limb(xs,__length(xs)-1)))};
_limbs_padded(appends the first n limbs from the top, with seven digits each):
  ?(xs,n,out){n>0: _limbs_padded(xs,n-1,out+tail(__show(1e7+_limb(xs,n-1)))), out};
_limbs_parse(adds to out the limbs that the first n digits spell):
  ?(s,n,out){n>0: _limbs_parse(s,n-7,__push(out,__parse_number(slice(s,n-7,n)))), _limbs_trimmed(out,__length(out))};

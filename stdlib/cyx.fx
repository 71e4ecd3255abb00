// The operators and printing of CYX. An int is an _int32, a double a _num, and null is _possible.
// CYX has no error values: whatever goes wrong ends the run at once.

_cyx_fail(ends the run): ?(text){__give_up(__error(text))};
_cyx_undeclared(ends the run, for a name that means nothing yet):
  ?(name){_cyx_fail(name+" is not declared here, or not yet")};
_cyx_refuse(ends the run, for operands that an operator has no meaning for):
  ?(symbol, a, b){_cyx_fail("cannot apply "+symbol+" to "+_cyx_type(a)+" and "+_cyx_type(b))};
_cyx_refuse_one(the same for one operand): ?(symbol, a){_cyx_fail("cannot apply "+symbol+" to "+_cyx_type(a))};
_cyx_type(the name of a value's type): ?(x){
  __is_int32(x): "int",
  __is_num(x): "double",
  __is_str(x): "string",
  __is_list(x): "list",
  x=_possible: "null",
  "bool"};

_cyx_is_int(whether x fits this declared type): ?(x){__is_int32(x)};
_cyx_is_double(likewise): ?(x){__is_num(x)};
_cyx_is_string(likewise): ?(x){__is_str(x)};
_cyx_is_list(likewise): ?(x){__is_list(x)};
_cyx_is_bool(likewise): ?(x){__is_bool(x): x/=_possible, _false};

_cyx_ints(whether both are ints): ?(a, b){__is_int32(a)&__is_int32(b)};
_cyx_is_number(whether x is an int or a double): ?(x){__is_int32(x)|__is_num(x)};
_cyx_numbers(whether both are): ?(a, b){_cyx_is_number(a)&_cyx_is_number(b)};
_cyx_double(an int or a double as a double): ?(x){__is_int32(x): __int32_value(x), x};

_cyx_truth(_true if x counts as true): ?(x){__is_bool(x): x, _cyx_is_number(x): _cyx_double(x)/=0, __length(x)>0};
_cyx_bool(true or false, as x counts): ?(x){_cyx_truth(x): _true, _false};
_cyx_not(!x): ?(x){_cyx_truth(x): _false, _true};

_cyx_add(a+b):
  ?(a, b){_cyx_ints(a, b): __int32_add(a, b), _cyx_numbers(a, b): _cyx_double(a)+_cyx_double(b), _cyx_join(a, b)};
_cyx_join(a+b, unless both are numbers):
  ?(a, b){__is_list(a)&__is_list(b): a+b, __is_list(a): __push(a, b), _cyx_text(a)+_cyx_text(b)};

_cyx_subtract(a-b): ?(a, b){
  _cyx_ints(a, b): __int32_subtract(a, b),
  _cyx_numbers(a, b): _cyx_double(a)-_cyx_double(b),
  __is_list(a): _cyx_without(a, b, 0),
  _cyx_refuse("-", a, b)};
_cyx_without(the list without the first element from index i on that equals x): ?(xs, x, i){
  i=__length(xs): xs,
  _cyx_equal(__item(xs, i), x): __section(xs, 0, i)+__section(xs, i+1, __length(xs)),
  _cyx_without(xs, x, i+1)};

_cyx_multiply(a*b): ?(a, b){
  _cyx_ints(a, b): __int32_multiply(a, b),
  _cyx_numbers(a, b): _cyx_double(a)*_cyx_double(b),
  __is_str(a)&__is_int32(b): _cyx_repeated(a, __int32_value(b), ""),
  __is_int32(a)&__is_str(b): _cyx_repeated(b, __int32_value(a), ""),
  _cyx_refuse("*", a, b)};
_cyx_repeated(appends n copies of s to out): ?(s, n, out){n>0: _cyx_repeated(s, n-1, out+s), out};

_cyx_divide(a/b, always of doubles): ?(a, b){_cyx_numbers(a, b): _cyx_double(a)/_cyx_double(b), _cyx_refuse("/", a, b)};

_cyx_remainder(a%b, with the sign of a): ?(a, b){
  _cyx_ints(a, b): _cyx_int_remainder(a, b),
  _cyx_numbers(a, b): _cyx_signed(mod(abs(_cyx_double(a)), abs(_cyx_double(b))), _cyx_double(a)),
  _cyx_refuse("%", a, b)};
_cyx_int_remainder(a%b of ints):
  ?(a, b){__int32_value(b)=0: _cyx_fail("an int % 0 has no value"), __int32_remainder(a, b)};
_cyx_signed(a size with the sign of x, even if that is zero): ?(size, x){x<0|(1/x<0): -size, size};

_cyx_and(a&b):
  ?(a, b){_cyx_ints(a, b): __int32_of(__bit_and(__int32_value(a), __int32_value(b))), _cyx_refuse("&", a, b)};
_cyx_or(a|b):
  ?(a, b){_cyx_ints(a, b): __int32_of(__bit_or(__int32_value(a), __int32_value(b))), _cyx_refuse("|", a, b)};
_cyx_xor(a^b):
  ?(a, b){_cyx_ints(a, b): __int32_of(__bit_xor(__int32_value(a), __int32_value(b))), _cyx_refuse("^", a, b)};

_cyx_negate(-x): ?(x){__is_int32(x): __int32_subtract(__int32_of(0), x), __is_num(x): -x, _cyx_refuse_one("-", x)};
_cyx_positive(+x): ?(x){_cyx_is_number(x): x, _cyx_refuse_one("+", x)};
_cyx_step(x after ++ or --, for a step of 1 or -1):
  ?(x, step){__is_int32(x): __int32_add(x, step), __is_num(x): x+__int32_value(step), _cyx_refuse_one("++ or --", x)};

_cyx_equal(a==b): ?(a, b){_cyx_numbers(a, b): _cyx_close(a, b), _cyx_alike(a, b)};
_cyx_close(a==b for numbers):
  ?(a, b){_cyx_ints(a, b): __int32_value(a)=__int32_value(b), abs(_cyx_double(a)-_cyx_double(b))<1e-12};
_cyx_alike(a==b for anything. It recurses, so _cyx_equal stays apart from it, to be inlined):
  ?(a, b){_cyx_numbers(a, b): _cyx_close(a, b), __is_list(a)&__is_list(b): _cyx_equal_from(a, b, 0), __same(a, b)};
_cyx_equal_from(whether two lists are equal from index i on): ?(xs, ys, i){
  __length(xs)/=__length(ys): _false,
  i=__length(xs): _true,
  _cyx_alike(__item(xs, i), __item(ys, i)): _cyx_equal_from(xs, ys, i+1),
  _false};
_cyx_differs(a!=b): ?(a, b){-_cyx_equal(a, b)};

_cyx_ordered(whether a and b can be compared): ?(a, b){_cyx_numbers(a, b)|(__is_str(a)&__is_str(b))};
_cyx_less(a<b): ?(a, b){_cyx_ordered(a, b): _cyx_double(a)<_cyx_double(b), _cyx_refuse("<", a, b)};
_cyx_at_most(a<=b): ?(a, b){_cyx_ordered(a, b): _cyx_double(a)<=_cyx_double(b), _cyx_refuse("<=", a, b)};
_cyx_greater(a>b): ?(a, b){_cyx_ordered(a, b): _cyx_double(a)>_cyx_double(b), _cyx_refuse(">", a, b)};
_cyx_at_least(a>=b): ?(a, b){_cyx_ordered(a, b): _cyx_double(a)>=_cyx_double(b), _cyx_refuse(">=", a, b)};

_cyx_index(an index as a number; a double is truncated):
  ?(i){__is_int32(i): __int32_value(i), __is_num(i): trunc(i)+0, _cyx_fail("an index is a number, not "+_cyx_type(i))};
_cyx_at(xs[i]):
  ?(xs, i){__is_list(xs)&__has_index(xs, _cyx_index(i)): __item(xs, _cyx_index(i)), _cyx_bad_index(xs, i)};
_cyx_set(xs after xs[i]=x):
  ?(xs, i, x){__is_list(xs)&__has_index(xs, _cyx_index(i)): __store(xs, _cyx_index(i), x), _cyx_bad_index(xs, i)};
_cyx_vacate(xs without its hold on xs[i], which has been read as x and is about to be set):
  ?(xs, i, x){__is_list(x)|__is_str(x): __vacate(xs, _cyx_index(i)), xs};
_cyx_bad_index(ends the run): ?(xs, i){
  __is_list(xs): _cyx_fail("no index "+_cyx_text(i)+" in a list of length "+__show(__length(xs))),
  _cyx_fail("only a list has elements, not "+_cyx_type(xs))};

_cyx_print(print(x)): ?(x){__emit(_cyx_text(x))};
_cyx_println(println(x)): ?(x){right(_cyx_print(x), __emit(nl))};

_cyx_echo(shows a value at the prompt, unless it is null): ?(x){__same(x, _possible): x, _cyx_println(x)};

_cyx_text(a value as it is printed): ?(x){
  __is_str(x): x,
  __is_int32(x): __show(x),
  __is_num(x): _cyx_double_text(x),
  __is_list(x): _cyx_list_text(x, 0, "["),
  x: "true",
  x=_false: "false",
  "null"};
_cyx_list_text(appends the elements from index i on, each with a comma):
  ?(xs, i, out){i<__length(xs): _cyx_list_text(xs, i+1, out+_cyx_text(__item(xs, i))+","), out+"]"};

_cyx_double_text(a double as Java prints it): ?(x){x/=x: "NaN", x<0|(1/x<0): "-"+_cyx_size_text(-x), _cyx_size_text(x)};
_cyx_size_text(the same, for one that is not negative): ?(x){
  x=_inf: "Infinity",
  x>=1e7|(x<1e-3&(x>0)): _cyx_scientific(split(__show(x)+"e0", "e")),
  floor(x)=x: __show(x)+".0",
  __show(x)};
_cyx_scientific(from Fx's mantissa and exponent):
  ?(parts){_cyx_normalised(replace(head(parts), ".", ""), num(at(parts, 1))+find(head(parts)+".", ".")-1)};
_cyx_normalised(digits with the point after the first, and the exponent of that digit): ?(digits, exponent){
  head(digits)="0": _cyx_normalised(tail(digits), exponent-1),
  last(digits)="0": _cyx_normalised(slice(digits, 0, len(digits)-1), exponent),
  len(digits)=1: digits+".0E"+__show(exponent),
  head(digits)+"."+tail(digits)+"E"+__show(exponent)};

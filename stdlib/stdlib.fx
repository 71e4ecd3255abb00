// Functions on any value, and loops.

//: ignores_errors
left(x, even if y is an error): ?(x, y){x};
//: ignores_errors
right(y, even if x is an error): ?(x, y){y};
//: ignores_errors
id(x itself): ?(x){x};

//: cheap seldom_fails examines_errors
type(the name of x's type, as a string: "_num", "pair", "_err"): ?(x){__type_name(x)};
//: gives_sequence
show(the printed form of x, with strings and errors in quotes): ?(x){__show(x)};
//: gives_sequence
str(a string or an error as it is, and otherwise show(x)): ?(x){__is_str(x)|__is_err(x): x, __show(x)};

//: seldom_fails
same(whether x and y have the same structure; never an error. The order of members and of dict keys does not
     count, and _nan and functions are the same as nothing):
  ?(x, y){__same(x, y)};

//: ignores_errors
compose(f(g(x))): ?(f, g, x){__is_func(f)&__is_func(g): f(g(x)), _expected("compose", "two functions", {f, g})};

//: ignores_errors
flip(f(y,x)): ?(f, x, y){__is_func(f): f(y, x), _expected("flip", "a function", {f})};

//: ignores_errors
for(starts with acc, replaces it with f(acc,i) for i = from, from+1, ... while i<to, and gives the last value):
  ?(from, to, acc, f){
    __is_num(from)&__is_num(to)&__is_func(f): _for(from, __loop_bound(to), acc, f),
    _expected("for", "two numbers and a function", {from, to, f})};
//: endless
_for(the loop of for): ?(i, to, acc, f){i<to: _for(i+1, to, f(acc, i), f), acc};

//: ignores_errors
while(replaces state with f(state) for as long as test(state) passes, and gives the last state): ?(state, test, f){
  __is_func(test)&__is_func(f): _while(state, test, f),
  _expected("while", "two functions", {test, f})};
//: endless
_while(the loop of while): ?(state, test, f){
  passed: test(state);
  passed: _while(f(state), test, f),
  __is_err(passed): __unexcuse(passed),
  state};

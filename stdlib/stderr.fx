// Errors are values, and every operator hands them on.

//: cheap seldom_fails catches examines_errors
is_err(whether x is an error): ?(x){__catches(x)};
//: cheap catches examines_errors
or_else(y if x is an error, and otherwise x): ?(x, y){__catches(x): y, x};
error(a string as an error): ?(text){__is_str(text): __error(text), _expected("error", "a string", {text})};
//: examines_errors
message(an error's text as a string): ?(e){__is_err(e): __message(e), _expected("message", "an error", {e})};

bind_err(an error with the lines of a, then the lines of b that a lacks):
  ?(a, b){__is_err(a)&__is_err(b): __bind(a, b), __error("bind_err: expected two errors, got "+_listed({a, b}, 0))};

-_err(the error): id;

_err+?(the error): left;
?+_err(the error): right;
_err+_err(both errors, by bind_err): bind_err;
_err-?(the error): left;
?-_err(the error): right;
_err-_err(both errors, by bind_err): bind_err;
_err*?(the error): left;
?*_err(the error): right;
_err*_err(both errors, by bind_err): bind_err;
_err/?(the error): left;
?/_err(the error): right;
_err/_err(both errors, by bind_err): bind_err;
_err^?(the error): left;
?^_err(the error): right;
_err^_err(both errors, by bind_err): bind_err;
_err<?(the error): left;
?<_err(the error): right;
_err<_err(both errors, by bind_err): bind_err;
_err>?(the error): left;
?>_err(the error): right;
_err>_err(both errors, by bind_err): bind_err;
_err=?(the error): left;
?=_err(the error): right;
_err=_err(both errors, by bind_err): bind_err;
_err/=?(the error): left;
?/=_err(the error): right;
_err/=_err(both errors, by bind_err): bind_err;
_err<=?(the error): left;
?<=_err(the error): right;
_err<=_err(both errors, by bind_err): bind_err;
_err>=?(the error): left;
?>=_err(the error): right;
_err>=_err(both errors, by bind_err): bind_err;
_err&?(the error): left;
?&_err(the error): ?(x, e){__excuse(x, e)};
_err&_err(both errors, by bind_err): bind_err;
_err|?(the error): left;
?|_err(the error): right;
_err|_err(both errors, by bind_err): bind_err;

// The four booleans: _true, _false, _possible and _illegal.

-_bool(swaps _true with _false, and _possible with _illegal): ?(x){__bool_not(x)};

_bool&_bool(_illegal if either side is, and otherwise the lower in the order _false, _possible, _true):
  ?(x, y){__bool_and(x, y)};
_bool|_bool(_illegal if either side is, and otherwise the higher in the order _false, _possible, _true):
  ?(x, y){__bool_or(x, y)};

_bool=_bool(whether both are the same boolean): ?(x, y){__bool_equal(x, y)};
_bool/=_bool(whether the two differ): ?(x, y){-__bool_equal(x, y)};

eq_bool(x=y, for two booleans): ?(x, y){__is_bool(x)&__is_bool(y): x=y, _expected("eq_bool", "two booleans", {x, y})};
not_eq_bool(x/=y, for two booleans):
  ?(x, y){__is_bool(x)&__is_bool(y): x/=y, _expected("not_eq_bool", "two booleans", {x, y})};

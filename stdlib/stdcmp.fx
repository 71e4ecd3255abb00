// Comparisons for any type that defines <.

?>?(y<x): ?(x, y){y<x};
?<=?(-(x>y)): ?(x, y){-(x>y)};
?>=?(-(x<y)): ?(x, y){-(x<y)};
?=?(x<=y&(y<=x), so 1="a" is an error): ?(x, y){x<=y&(y<=x)};
?/=?(-(x=y)): ?(x, y){-(x=y)};

//: cheap seldom_fails
min(y if y<x, and otherwise x. An error from < is the result): ?(x, y){_either(y<x, y, x)};
//: cheap seldom_fails
max(y if x<y, and otherwise x. An error from < is the result): ?(x, y){_either(x<y, y, x)};

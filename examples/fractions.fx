// A type of one's own, with a validator and operators: fxjit examples/fractions.fx

is_frac(a fraction is valid unless it divides by zero): ?(f){f.den/=0};

over(a/b in lowest terms): ?(a, b){
  common: gcd(a, b);
  frac{num: a/common, den: b/common}};

frac+frac: ?(x, y){over(x.num*y.den+(y.num*x.den), x.den*y.den)};
frac<frac(the other five comparisons follow from this one): ?(x, y){x.num*y.den<(y.num*x.den)};

text: ?(f){str(f.num)+"/"+str(f.den)};

// The library's sum and sort use the operators above.
text(sum(map(range(1, 11), over(1))));
join(map(sort({over(3, 4), over(2, 6), over(1, 2)}, ?(x, y){x<y}), text), " ");

// An error is a value: operators hand it on, and show prints it.
show(over(1, 0)+over(1, 2))

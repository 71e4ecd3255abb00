// The first n digits of pi, by Gibbons's unbounded spigot.
digit: ?(s,nth){num(div(s.numerator*nth+s.sum, s.denominator))};
narrowed: ?(s){
  k: s.k+1;
  state{k: k, numerator: s.numerator*k, sum: (s.sum+(s.numerator*2))*(2*k+1), denominator: s.denominator*(2*k+1)}};
spigot: ?(s,n,out){
  len(out)=n: out,
  s.numerator>s.sum: spigot(narrowed(s),n,out),
  d: digit(s,3);
  d/=digit(s,4): spigot(narrowed(s),n,out),
  spigot(narrowed(s.{numerator: s.numerator*10, sum: (s.sum-(s.denominator*d))*10}), n, out+str(d))};
main: ?(args){spigot(narrowed(state{k: 0, numerator: big(1), sum: big(0), denominator: big(1)}), num(head(args)), "")}

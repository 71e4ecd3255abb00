// Recursive radix-2 FFT with complex objects and user operators. The argument is the logarithm of the length.
c: ?(re,im){complex{re:re, im:im}};
complex+complex: ?(a,b){c(a.re+b.re, a.im+b.im)};
complex-complex: ?(a,b){c(a.re-b.re, a.im-b.im)};
complex*complex: ?(a,b){c((a.re*b.re)-(a.im*b.im), (a.re*b.im)+(a.im*b.re))};
complex/_num: ?(a,k){c(a.re/k, a.im/k)};
conj: ?(a){c(a.re,-a.im)};
norm: ?(a){sqrt((a.re^2)+(a.im^2))};
cis: ?(t){c(cos(t),sin(t))};

every_other: ?(xs,from){tabulate(len(xs)/2, ?(xs,from,i){at(xs,2*i+from)}(xs,from))};
twiddle: ?(odd,k){cis(-pi*k/len(odd))*at(odd,k)};
butterfly: ?(even,t){
  map(zip(even,t), ?(p){at(p,0)+at(p,1)}) +
  map(zip(even,t), ?(p){at(p,0)-at(p,1)})};
combine: ?(even,odd){butterfly(even, tabulate(len(odd), twiddle(odd)))};
fft: ?(xs){
  len(xs)=1: xs,
  combine(fft(every_other(xs,0)), fft(every_other(xs,1)))};

ifft: ?(xs){
  map(fft(map(xs,conj)), ?(n,z){conj(z)/n}(len(xs)))};

signal: ?(n){tabulate(n, ?(i){c(sin(i*.1)+(.5*cos(i*.37)), 0)})};
report: ?(xs,spectrum){
  fixed(fold(map(spectrum,norm),0,max),3)+" "+
  str(fold(map(zip(xs,ifft(spectrum)), ?(p){norm(at(p,0)-at(p,1))}),0,max)<1e-9)};
run: ?(xs){report(xs,fft(xs))};

main: ?(args){run(signal(2^num(head(args))))}

// Heat spreads along a rod whose ends are held, and now and then its hottest point is noted.
cells: 20000;
rate: .2;

initial: ?(k){
  k=0: 100.5,
  mod(k,97)=0: 50.25,
  mod(k,7)/8};

warmed: ?(u,k){
  k=0|(k=(len(u)-1)): at(u,k),
  at(u,k)+(rate*(at(u,k-1)-(2*at(u,k))+at(u,k+1)))};
diffuse: ?(u){tabulate(len(u), warmed(u))};

hottest: ?(u){fold(slice(u,100,len(u)), 0, max)};
noted: ?(peaks,u,t){
  mod(t,500)=0: push(peaks,hottest(u)),
  peaks};

step: ?(r,t){
  rod{heat:diffuse(r.heat),
      peaks:noted(r.peaks,r.heat,t)}};

start: rod{heat:tabulate(cells,initial), peaks:{}};

report: ?(r){
  fixed(sum(r.heat),4)+" "+fixed(sum(r.peaks),4)};

main: ?(args){
  report(for(0, num(head(args)), start, step))}

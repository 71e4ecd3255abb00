// Counts Langford pairings by backtracking: the two copies of each number k have k places between them.
fits: ?(s,place,k){place+k+1<len(s.free)&at(s.unused,k)&at(s.free,place+k+1)};
mark: ?(s,place,k,is_free){
  s.{free:set(set(s.free,place,is_free), place+k+1, is_free), unused:set(s.unused,k,is_free)}};

attempt: ?(s,place,k){
  k=len(s.unused): s,
  fits(s,place,k): attempt(mark(fill(mark(s,place,k,_false), place+1), place, k, _true), place, k+1),
  attempt(s,place,k+1)};
fill: ?(s,place){
  place=len(s.free): s.{found:s.found+1},
  at(s.free,place): attempt(s,place,1),
  fill(s,place+1)};

main: ?(args){
  n: num(head(args));
  fill(search{free:repeat(_true,2*n), unused:repeat(_true,n+1), found:0}, 0).found}

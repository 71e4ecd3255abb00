// How much of each of n intervals is covered by n others, which are sorted by their starts.
longest: 2000;

scatter: ?(i,salt){mod(mod(i*7919+salt,1000003)*mod(i*31+salt,999983), 100000007)};
make: ?(salt,i){
  interval{start:scatter(i,salt),
           end:scatter(i,salt)+1+mod(scatter(i,salt+1),longest)}};
by_start: ?(a,b){a.start<b.start};

// The first interval that starts at x or later.
search: ?(ivs,x,low,high){
  low>=high: low,
  at(ivs,div(low+high,2)).start<x: search(ivs,x,div(low+high,2)+1,high),
  search(ivs,x,low,div(low+high,2))};

extend: ?(c,start,end){
  end<=max(start,c.reach): c,
  cover{reach:end, total:c.total+end-max(start,c.reach)}};
sweep: ?(ivs,q,i,c){
  i<len(ivs) & (at(ivs,i).start<q.end):
    sweep(ivs, q, i+1, extend(c, at(ivs,i).start, min(at(ivs,i).end,q.end))),
  c.total};
covered: ?(ivs,q){
  sweep(ivs, q, search(ivs,q.start-longest,0,len(ivs)), cover{reach:q.start, total:0})};

total: ?(ivs,queries){
  fold(queries, 0, ?(ivs,sum,q){sum+covered(ivs,q)}(ivs))};
run: ?(n){
  total(sort(tabulate(n,make(1)),by_start), tabulate(n,make(77)))};
main: ?(args){run(num(head(args)))}

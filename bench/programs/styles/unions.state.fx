// Counts the components of a random graph by union-find. The state is an object.
root: ?(up,i){at(up,i)=i: i, root(up,at(up,i))};
link: ?(s,a,b){
  a=b: s,
  at(s.size,a)<at(s.size,b): link(s,b,a),
  sets{up:set(s.up,b,a), size:set(s.size,a,at(s.size,a)+at(s.size,b)), count:s.count-1}};
unite: ?(n,s,i){link(s, root(s.up,mod(i*7919,n)), root(s.up,mod(mod(i,9973)*i+1,n)))};
run: ?(n){for(0,n,sets{count:n, up:range(0,n), size:repeat(1,n)},unite(n)).count};
main: ?(args){run(num(head(args)))}

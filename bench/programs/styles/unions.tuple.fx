// Counts the components of a random graph by union-find. The state is a list of three.
root: ?(up,i){at(up,i)=i: i, root(up,at(up,i))};
link: ?(s,a,b){
  a=b: s,
  at(at(s,1),a)<at(at(s,1),b): link(s,b,a),
  {set(at(s,0),b,a), set(at(s,1),a,at(at(s,1),a)+at(at(s,1),b)), at(s,2)-1}};
unite: ?(n,s,i){link(s, root(at(s,0),mod(i*7919,n)), root(at(s,0),mod(mod(i,9973)*i+1,n)))};
run: ?(n){last(for(0,n,{range(0,n),repeat(1,n),n},unite(n)))};
main: ?(args){run(num(head(args)))}

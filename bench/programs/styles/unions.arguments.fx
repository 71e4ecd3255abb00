// Counts the components of a random graph by union-find. The state is in the arguments.
root: ?(up,i){at(up,i)=i: i, root(up,at(up,i))};
link: ?(up,size,count,i,a,b){
  a=b: unite(up,size,count,i+1),
  at(size,a)<at(size,b): link(up,size,count,i,b,a),
  unite(set(up,b,a), set(size,a,at(size,a)+at(size,b)), count-1, i+1)};
unite: ?(up,size,count,i){
  i=len(up): count,
  link(up, size, count, i, root(up,mod(i*7919,len(up))), root(up,mod(mod(i,9973)*i+1,len(up))))};
run: ?(n){unite(range(0,n),repeat(1,n),n,0)};
main: ?(args){run(num(head(args)))}

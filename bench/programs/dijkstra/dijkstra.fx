// Dijkstra on an n x n grid with a binary heap.
weight: ?(i){1+mod(mod(i*7919,10007)*mod(i,613),9)};

// binary heap of {dist,node}
key: ?(h,i){at(at(h,i),0)};
parent: ?(i){div(i-1,2)};
sift_up: ?(h,i){
  i>0 & (key(h,i)<key(h,parent(i))): sift_up(swap(h,i,parent(i)), parent(i)),
  h};
heap_push: ?(h,x){sift_up(push(h,x), len(h))};
smaller: ?(h,a,b){b<len(h) & (key(h,b)<key(h,a)): b, a};
sift_to: ?(h,i,c){c=i: h, sift_down(swap(h,i,c), c)};
sift_down: ?(h,i){sift_to(h, i, smaller(h, smaller(h,i,2*i+1), 2*i+2))};
heap_pop: ?(h){sift_down(pop(set(h,0,last(h))), 0)};

neighbours: ?(n,u){
  map(filter({{1,0},{-1,0},{0,1},{0,-1}}, inside(n,mod(u,n),div(u,n))),
      ?(n,u,d){u+at(d,0)+(n*at(d,1))}(n,u))};
inside: ?(n,x,y,d){(x+at(d,0)>=0) & (x+at(d,0)<n) & (y+at(d,1)>=0) & (y+at(d,1)<n)};

relax2: ?(s,v,nd){
  nd<at(s.dist,v): state{dist:set(s.dist,v,nd), heap:heap_push(s.heap,{nd,v})},
  s};
relax: ?(grid,d,s,v){relax2(s, v, d+at(grid,v))};
visit: ?(n,grid,s,d,u){
  d>at(s.dist,u): s,
  fold(neighbours(n,u), s, relax(grid,d))};
step: ?(n,grid,s){
  visit(n, grid, state{dist:s.dist, heap:heap_pop(s.heap)}, at(head(s.heap),0), at(head(s.heap),1))};
search: ?(n,grid){
  while(state{dist:set(repeat(_inf,n*n),0,0), heap:{{0,0}}}, ?(s){len(s.heap)>0}, step(n,grid)).dist};
run: ?(n){last(search(n, tabulate(n*n,weight)))};
main: ?(args){run(num(head(args)))}

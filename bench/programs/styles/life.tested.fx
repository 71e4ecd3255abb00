// Conway's life on a bounded board. The bounds are tested before each read.
size: 100;
alive: ?(g,y,x){y>=0 & (y<size) & (x>=0) & (x<size) & at(at(g,y),x): 1, 0};
around: ?(g,y,x){
  alive(g,y-1,x-1)+alive(g,y-1,x)+alive(g,y-1,x+1)+alive(g,y,x-1)+
  alive(g,y,x+1)+alive(g,y+1,x-1)+alive(g,y+1,x)+alive(g,y+1,x+1)};
rule: ?(is,n){n=3 | (is&(n=2))};
cell: ?(g,y,x){rule(at(at(g,y),x), around(g,y,x))};
step: ?(g,turn){tabulate(size, ?(g,y){tabulate(size,cell(g,y))}(g))};
start: tabulate(size, ?(y){tabulate(size, ?(y,x){mod(x*x+(y*7)+(x*y),5)<2}(y))});
main: ?(args){sum(map(for(0,num(head(args)),start,step), ?(row){len(filter(row,id))}))}

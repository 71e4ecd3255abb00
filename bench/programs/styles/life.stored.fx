// Conway's life on a bounded board. Each cell is stored into a copy of the board.
size: 100;
alive: ?(g,y,x){y>=0 & (y<size) & (x>=0) & (x<size) & at(at(g,y),x): 1, 0};
around: ?(g,y,x){
  alive(g,y-1,x-1)+alive(g,y-1,x)+alive(g,y-1,x+1)+alive(g,y,x-1)+
  alive(g,y,x+1)+alive(g,y+1,x-1)+alive(g,y+1,x)+alive(g,y+1,x+1)};
rule: ?(is,n){n=3 | (is&(n=2))};
cell: ?(g,y,x){rule(at(at(g,y),x), around(g,y,x))};
store: ?(g,y,new,x){set(new,y,set(at(new,y),x,cell(g,y,x)))};
step: ?(g,turn){for(0,size,g,?(g,new,y){for(0,size,new,store(g,y))}(g))};
start: tabulate(size, ?(y){tabulate(size, ?(y,x){mod(x*x+(y*7)+(x*y),5)<2}(y))});
main: ?(args){sum(map(for(0,num(head(args)),start,step), ?(row){len(filter(row,id))}))}

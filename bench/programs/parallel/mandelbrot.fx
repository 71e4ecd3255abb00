// How many points of an n by n grid stay in the Mandelbrot set for 200 steps, row by row. The rows are far from even.
inside: ?(x,y,cx,cy,step){
  x*x+(y*y)>4: 0,
  step=200: 1,
  inside(x*x-(y*y)+cx, 2*x*y+cy, cx, cy, step+1)};

row: ?(n,j){for(0, n, 0, ?(n,cy,count,i){count+inside(0, 0, 2*i/n-1.5, cy, 0)}(n, 2*j/n-1))};

grid: ?(n){sum(tabulate(n, row(n)))};
main: ?(args){grid(num(at(args,0)))}

// Draws a Julia set, as an image in the PPM format: fxjit examples/julia.fx 800 julia.ppm

steps(until z, squared and shifted again and again, is far from 0): ?(z, n){
  {x, y}: z;
  n=255|(x*x+(y*y)>4): n,
  steps({x*x-(y*y)-0.8, 2*x*y+0.156}, n+1)};

pixel(its red, green and blue): ?(side, i){
  n: steps({mod(i, side)/side*3.2-1.6, div(i, side)/side*3.2-1.6}, 0);
  {n, min(255, 2*n), (n=255: 0, min(255, 40+(4*n)))}};

main: ?(args){
  side: num(get_or(args, 0, 800));
  header: "P6 "+str(side)+" "+str(side)+" 255"+nl;
  write_bytes(get_or(args, 1, "julia.ppm"), utf8(header)+flatten(tabulate(side*side, pixel(side))))}

// A small ray tracer: spheres, shadows, reflections. It prints the sum of the picture's bytes.
v: ?(x,y,z){vec{x:x,y:y,z:z}};
vec+vec: ?(a,b){v(a.x+b.x, a.y+b.y, a.z+b.z)};
vec-vec: ?(a,b){v(a.x-b.x, a.y-b.y, a.z-b.z)};
vec*_num: ?(a,k){v(a.x*k, a.y*k, a.z*k)};
dot: ?(a,b){(a.x*b.x)+(a.y*b.y)+(a.z*b.z)};
unit: ?(a){a*(1/sqrt(dot(a,a)))};

scene: {
  sphere{c:v(0,-1000.5,3), r:1000, col:v(.8,.8,.8), refl:.2},
  sphere{c:v(0,0,3), r:.5, col:v(1,.2,.2), refl:.3},
  sphere{c:v(1.1,0,3.5), r:.5, col:v(.2,1,.2), refl:.5},
  sphere{c:v(-1.1,0,3.5), r:.5, col:v(.2,.2,1), refl:.5},
  sphere{c:v(.4,-.3,2), r:.2, col:v(1,1,.2), refl:.1},
  sphere{c:v(-.5,-.3,2.2), r:.2, col:v(1,.2,1), refl:.7}};
light: unit(v(1,2,-1));

root: ?(b,disc){disc<0: _inf, -b-sqrt(disc)>.0001: -b-sqrt(disc), _inf};
solve: ?(b,c){root(b, (b*b)-c)};
intersect2: ?(oc,d,r){solve(dot(oc,d), dot(oc,oc)-(r*r))};
intersect: ?(s,o,d){intersect2(o-s.c, d, s.r)};

closer: ?(best,s,t){t<best.t: hit{t:t,s:s}, best};
nearest: ?(o,d){fold(scene, hit{t:_inf,s:0}, ?(o,d,best,s){closer(best,s,intersect(s,o,d))}(o,d))};
shadowed: ?(p){any(scene, ?(p,s){intersect(s,p,light)<_inf}(p))};

sky: ?(d){v(.5,.7,1)*(.6+(.4*d.y))};
diffuse: ?(p,n){shadowed(p): .1, .1+max(0,dot(n,light))};
shade2: ?(s,p,n,d,depth){
  (s.col*(diffuse(p,n)*(1-s.refl))) + (trace(p, d-(n*(2*dot(d,n))), depth-1)*s.refl)};
shade: ?(s,p,d,depth){shade2(s,p,unit(p-s.c),d,depth)};
onhit: ?(h,o,d,depth){h.t=_inf: sky(d), shade(h.s, o+(d*h.t), d, depth)};
trace: ?(o,d,depth){depth=0: v(0,0,0), onhit(nearest(o,d),o,d,depth)};

byte: ?(x){floor(255*min(1,x))};
bytes: ?(c){byte(c.x)+byte(c.y)+byte(c.z)};
pixel: ?(w,y,x){bytes(trace(v(0,0,0), unit(v((x/w)-.5, .5-(y/w), 1)), 5))};
row: ?(w,y){sum(tabulate(w, pixel(w,y)))};
render: ?(w){sum(tabulate(w,row(w)))};
main: ?(args){render(num(head(args)))}

// Five bodies under gravity, with vectors as objects that have operators.
vec+vec: ?(a,b){vec{x:a.x+b.x, y:a.y+b.y, z:a.z+b.z}};
vec-vec: ?(a,b){vec{x:a.x-b.x, y:a.y-b.y, z:a.z-b.z}};
vec*_num: ?(a,k){vec{x:a.x*k, y:a.y*k, z:a.z*k}};
dot: ?(a,b){a.x*b.x+(a.y*b.y)+(a.z*b.z)};

dt: 0.01;
orbiting: ?(mass,r,speed,tilt){body{pos:vec{x:r,y:0,z:tilt}, vel:vec{x:0,y:speed,z:0}, mass:mass}};
system: {orbiting(39.5,0,0,0), orbiting(0.038,5.2,2.76,-0.1), orbiting(0.011,-9.6,-2.03,0.4),
         orbiting(0.0017,19.2,1.43,-0.2), orbiting(0.002,-30.1,-1.15,0.9)};

pull: ?(d,mass,squared){d*(mass*dt/(squared*sqrt(squared)))};
towards: ?(d,mass){pull(d, mass, dot(d,d))};

velocity(of body i, after a step under the pull of the others): ?(bodies,i){
  for(0, len(bodies), at(bodies,i).vel, ?(bodies,i,vel,j){
    i=j: vel,
    vel+towards(at(bodies,j).pos-at(bodies,i).pos, at(bodies,j).mass)}(bodies,i))};

moved: ?(b,vel){body{pos:b.pos+(vel*dt), vel:vel, mass:b.mass}};
advance: ?(bodies,step){tabulate(len(bodies), ?(bodies,i){moved(at(bodies,i), velocity(bodies,i))}(bodies))};

kinetic: ?(bodies){fold(bodies, 0, ?(total,b){total+(0.5*b.mass*dot(b.vel,b.vel))})};

main: ?(args){fixed(kinetic(for(0, num(at(args,0)), system, advance)), 9)}

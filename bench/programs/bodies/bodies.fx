// Twelve bodies under gravity. Each pair pulls once in a step, and changes the velocities of both.
count: 12;
dt: .001;

make: ?(i){
  body{x:mod(i*7,12)-5.5, y:mod(i*5,11)-5.25, z:i/10,
       vx:(mod(i,3)-1)/8, vy:(mod(i,5)-2)/16, vz:0,
       mass:1/(i+1)}};

kicked: ?(b,dx,dy,dz,k){
  body{x:b.x, y:b.y, z:b.z,
       vx:b.vx+(dx*k), vy:b.vy+(dy*k), vz:b.vz+(dz*k),
       mass:b.mass}};
moved: ?(b){
  body{x:b.x+(dt*b.vx), y:b.y+(dt*b.vy), z:b.z+(dt*b.vz),
       vx:b.vx, vy:b.vy, vz:b.vz,
       mass:b.mass}};

square: ?(x,y,z){(x*x)+(y*y)+(z*z)};
strength: ?(d2){dt/(d2*sqrt(d2))};
exchange: ?(bs,i,j,a,b,dx,dy,dz,k){
  set(set(bs, i, kicked(a,dx,dy,dz,-b.mass*k)), j, kicked(b,dx,dy,dz,a.mass*k))};
apart: ?(bs,i,j,a,b,dx,dy,dz){exchange(bs,i,j,a,b,dx,dy,dz,strength(square(dx,dy,dz)+.01))};
pull: ?(bs,i,j,a,b){apart(bs,i,j,a,b,a.x-b.x,a.y-b.y,a.z-b.z)};
pair: ?(i,bs,j){pull(bs,i,j,at(bs,i),at(bs,j))};
pairs: ?(bs,i){for(i+1, len(bs), bs, pair(i))};
step: ?(bs,t){map(for(0,len(bs),bs,pairs), moved)};

potential: ?(a,e,b){e-(a.mass*b.mass/sqrt(square(a.x-b.x,a.y-b.y,a.z-b.z)+.01))};
add_energy: ?(bs,e,i){
  fold(slice(bs,i+1,len(bs)), e+(at(bs,i).mass*square(at(bs,i).vx,at(bs,i).vy,at(bs,i).vz)/2), potential(at(bs,i)))};
energy: ?(bs){for(0,len(bs),0,add_energy(bs))};

main: ?(args){fixed(energy(for(0, num(head(args)), tabulate(count,make), step)), 9)}

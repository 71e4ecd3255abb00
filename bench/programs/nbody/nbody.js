class Vec {
  constructor(x, y, z) { this.x = x; this.y = y; this.z = z; }
  add(b) { return new Vec(this.x + b.x, this.y + b.y, this.z + b.z); }
  sub(b) { return new Vec(this.x - b.x, this.y - b.y, this.z - b.z); }
  scale(k) { return new Vec(this.x * k, this.y * k, this.z * k); }
  dot(b) { return this.x * b.x + this.y * b.y + this.z * b.z; }
}

const dt = 0.01;
const orbiting = (mass, r, speed, tilt) => ({ pos: new Vec(r, 0, tilt), vel: new Vec(0, speed, 0), mass });

function advance(bodies) {
  for (const body of bodies) {
    let vel = body.vel;
    for (const other of bodies) {
      if (other === body) continue;
      const d = other.pos.sub(body.pos);
      const squared = d.dot(d);
      vel = vel.add(d.scale(other.mass * dt / (squared * Math.sqrt(squared))));
    }
    body.vel = vel;
  }
  for (const body of bodies) body.pos = body.pos.add(body.vel.scale(dt));
}

const bodies = [orbiting(39.5, 0, 0, 0), orbiting(0.038, 5.2, 2.76, -0.1), orbiting(0.011, -9.6, -2.03, 0.4),
                orbiting(0.0017, 19.2, 1.43, -0.2), orbiting(0.002, -30.1, -1.15, 0.9)];
for (let steps = Number(process.argv[2]); steps > 0; steps--) advance(bodies);
console.log(bodies.reduce((total, b) => total + 0.5 * b.mass * b.vel.dot(b.vel), 0).toFixed(9));

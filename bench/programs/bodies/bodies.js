const dt = 0.001;
const square = (x, y, z) => x * x + y * y + z * z;
function kick(b, dx, dy, dz, k) { b.vx += dx * k; b.vy += dy * k; b.vz += dz * k; }
function step(bs) {
  for (let i = 0; i < bs.length; i++)
    for (let j = i + 1; j < bs.length; j++) {
      const a = bs[i], b = bs[j], dx = a.x - b.x, dy = a.y - b.y, dz = a.z - b.z;
      const d2 = square(dx, dy, dz) + 0.01, k = dt / (d2 * Math.sqrt(d2));
      kick(a, dx, dy, dz, -b.mass * k);
      kick(b, dx, dy, dz, a.mass * k);
    }
  for (const b of bs) { b.x += dt * b.vx; b.y += dt * b.vy; b.z += dt * b.vz; }
}
const bs = Array.from({ length: 12 }, (_, i) => ({ x: i * 7 % 12 - 5.5, y: i * 5 % 11 - 5.25, z: i / 10,
  vx: (i % 3 - 1) / 8, vy: (i % 5 - 2) / 16, vz: 0, mass: 1 / (i + 1) }));
for (let t = Number(process.argv[2]); t; t--) step(bs);
let e = 0;
bs.forEach((a, i) => {
  e += a.mass * square(a.vx, a.vy, a.vz) / 2;
  for (const b of bs.slice(i + 1)) e -= a.mass * b.mass / Math.sqrt(square(a.x - b.x, a.y - b.y, a.z - b.z) + 0.01);
});
console.log(e.toFixed(9));

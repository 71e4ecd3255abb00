const v = (x, y, z) => ({ x, y, z });
const add = (a, b) => v(a.x + b.x, a.y + b.y, a.z + b.z), sub = (a, b) => v(a.x - b.x, a.y - b.y, a.z - b.z);
const scale = (a, k) => v(a.x * k, a.y * k, a.z * k), dot = (a, b) => a.x * b.x + a.y * b.y + a.z * b.z;
const unit = a => scale(a, 1 / Math.sqrt(dot(a, a)));
const sphere = (centre, radius, colour, shine) => ({ centre, radius, colour, shine });
const scene = [sphere(v(0, -1000.5, 3), 1000, v(.8, .8, .8), .2), sphere(v(0, 0, 3), .5, v(1, .2, .2), .3),
  sphere(v(1.1, 0, 3.5), .5, v(.2, 1, .2), .5), sphere(v(-1.1, 0, 3.5), .5, v(.2, .2, 1), .5),
  sphere(v(.4, -.3, 2), .2, v(1, 1, .2), .1), sphere(v(-.5, -.3, 2.2), .2, v(1, .2, 1), .7)];
const light = unit(v(1, 2, -1));

function intersect(s, o, d) {
  const oc = sub(o, s.centre), b = dot(oc, d), disc = b * b - (dot(oc, oc) - s.radius * s.radius);
  return disc >= 0 && -b - Math.sqrt(disc) > .0001 ? -b - Math.sqrt(disc) : Infinity;
}
function diffuse(p, n) {
  for (const s of scene) if (intersect(s, p, light) < Infinity) return .1;
  return .1 + Math.max(0, dot(n, light));
}
function trace(o, d, depth) {
  if (!depth) return v(0, 0, 0);
  let s = null, nearest = Infinity;
  for (const each of scene) {
    const t = intersect(each, o, d);
    if (t < nearest) { nearest = t; s = each; }
  }
  if (!s) return scale(v(.5, .7, 1), .6 + .4 * d.y);
  const p = add(o, scale(d, nearest)), n = unit(sub(p, s.centre));
  return add(scale(s.colour, diffuse(p, n) * (1 - s.shine)), scale(trace(p, sub(d, scale(n, 2 * dot(d, n))), depth - 1), s.shine));
}
const byte = x => Math.floor(255 * Math.min(1, x)), w = Number(process.argv[2]);
let sum = 0;
for (let y = 0; y < w; y++)
  for (let x = 0; x < w; x++) {
    const c = trace(v(0, 0, 0), unit(v(x / w - .5, .5 - y / w, 1)), 5);
    sum += byte(c.x) + byte(c.y) + byte(c.z);
  }
console.log(String(sum));

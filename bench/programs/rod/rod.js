const n = 20000, steps = Number(process.argv[2]);
let u = Float64Array.from({ length: n }, (_, k) => k === 0 ? 100.5 : k % 97 === 0 ? 50.25 : k % 7 / 8);
let next = new Float64Array(n), peaks = 0;
function diffuse(u, next) {
  next[0] = u[0];
  next[n - 1] = u[n - 1];
  for (let k = 1; k < n - 1; k++) next[k] = u[k] + 0.2 * (u[k - 1] - 2 * u[k] + u[k + 1]);
}
for (let t = 0; t < steps; t++) {
  if (t % 500 === 0) peaks += u.subarray(100).reduce((a, b) => Math.max(a, b), 0);
  diffuse(u, next);
  [u, next] = [next, u];
}
console.log(u.reduce((a, b) => a + b).toFixed(4) + " " + peaks.toFixed(4));

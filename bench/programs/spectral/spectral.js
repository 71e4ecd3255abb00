const entry = (i, j) => 1 / ((i + j) * (i + j + 1) / 2 + i + 1);

function times(v, out) {
  for (let i = 0; i < v.length; i++) {
    let total = 0;
    for (let j = 0; j < v.length; j++) total += entry(i, j) * v[j];
    out[i] = total;
  }
}

function timesTransposed(v, out) {
  for (let i = 0; i < v.length; i++) {
    let total = 0;
    for (let j = 0; j < v.length; j++) total += entry(j, i) * v[j];
    out[i] = total;
  }
}

const n = Number(process.argv[2]);
const u = new Float64Array(n).fill(1), v = new Float64Array(n), between = new Float64Array(n);
function squared(from, out) {
  times(from, between);
  timesTransposed(between, out);
}

for (let step = 0; step < 10; step++) {
  squared(u, v);
  squared(v, u);
}
const dot = (a, b) => a.reduce((total, x, i) => total + x * b[i], 0);
console.log(Math.sqrt(dot(u, v) / dot(v, v)).toFixed(9));

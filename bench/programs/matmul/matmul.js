const matrix = (n, seed) =>
  Array.from({ length: n }, (_, i) => new Float64Array(n).map((_, j) => (i * seed + j) % 7 / 4));

function timesRow(b, row) {
  const out = new Float64Array(row.length);
  for (let k = 0; k < row.length; k++) {
    const factor = row[k], other = b[k];
    for (let j = 0; j < out.length; j++) out[j] += factor * other[j];
  }
  return out;
}

const n = Number(process.argv[2]);
const b = matrix(n, 5);
const sum = (xs) => xs.reduce((total, x) => total + x, 0);
console.log(sum(matrix(n, 3).map((row) => timesRow(b, row)).map(sum)).toFixed(4));

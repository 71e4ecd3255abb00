const newPlate = (n) => Array.from({ length: n }, (_, i) => new Float64Array(n).fill(i === 0 ? 100 : 0));

function relax(above, row, below, out) {
  for (let j = 1; j < row.length - 1; j++) out[j] = (above[j] + below[j] + row[j - 1] + row[j + 1]) / 4;
}

const n = Number(process.argv[2]);
let plate = newPlate(n), spare = newPlate(n);
for (let time = 0; time < n; time++) {
  for (let i = 1; i < n - 1; i++) relax(plate[i - 1], plate[i], plate[i + 1], spare[i]);
  [plate, spare] = [spare, plate];
}
const sum = (xs) => xs.reduce((total, x) => total + x, 0);
console.log(sum(plate.map(sum)).toFixed(4));

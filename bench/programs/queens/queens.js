function safe(placed, rows, column) {
  for (let row = 0; row < rows; row++)
    if (placed[row] === column || Math.abs(placed[row] - column) === rows - row) return false;
  return true;
}

function solutions(n, placed, rows) {
  if (rows === n) return 1;
  let total = 0;
  for (let column = 0; column < n; column++)
    if (safe(placed, rows, column)) {
      placed[rows] = column;
      total += solutions(n, placed, rows + 1);
    }
  return total;
}

const n = Number(process.argv[2]);
console.log(solutions(n, new Int32Array(n), 0));

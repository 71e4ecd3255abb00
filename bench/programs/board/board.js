function mark(b, n, row, column, isFree) {
  b.rows[row] = b.rising[column + row] = b.falling[column - row + n] = isFree;
  b.queens[column] = row;
}
function place(b, n, column) {
  if (column === n) {
    b.found++;
    b.checksum = (b.checksum * 31 + b.queens[0] + b.queens[n - 1]) % 1000003;
    return;
  }
  for (let row = 0; row < n; row++)
    if (b.rows[row] && b.rising[column + row] && b.falling[column - row + n]) {
      mark(b, n, row, column, false);
      place(b, n, column + 1);
      mark(b, n, row, column, true);
    }
}
const allFree = n => new Array(n).fill(true);
for (let n = 1; n <= Number(process.argv[2]); n++) {
  const b = { rows: allFree(n), rising: allFree(2 * n), falling: allFree(2 * n), queens: new Array(n).fill(-1), found: 0, checksum: 0 };
  place(b, n, 0);
  console.log(b.found + " " + b.checksum);
}

function letters(n, seed) {
  return Array.from({ length: n }, () => {
    seed = seed * 48271 % 2147483647;
    return String.fromCharCode(97 + seed % 4);
  }).join("");
}

function lcs(a, b) {
  let above = new Int32Array(b.length + 1), row = new Int32Array(b.length + 1);
  for (let i = 0; i < a.length; i++) {
    const c = a.charCodeAt(i);
    for (let j = 0; j < b.length; j++)
      row[j + 1] = c === b.charCodeAt(j) ? above[j] + 1 : Math.max(above[j + 1], row[j]);
    [above, row] = [row, above];
  }
  return above[b.length];
}

const n = Number(process.argv[2]);
console.log(lcs(letters(n, 1), letters(n, 2)));

function grow(depth, seed) {
  if (depth === 1) return new Array((seed % 10) + 1);
  const t = new Array(4);
  for (let i = 0; i < 4; i++) t[i] = grow(depth - 1, ((seed + i) * 1309 + 13849) % 65536);
  return t;
}
function buds(t, depth) {
  if (depth === 1) return t.length;
  let n = 0;
  for (const branch of t) n += buds(branch, depth - 1);
  return n;
}
let total = 0;
for (let k = 0, n = Number(process.argv[2]); k < n; k++) total += buds(grow(7, k), 7);
console.log(total);

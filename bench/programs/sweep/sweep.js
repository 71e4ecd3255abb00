const LONGEST = 2000;
const scatter = (i, salt) => (i * 7919 + salt) % 1000003 * ((i * 31 + salt) % 999983) % 100000007 | 0;
const make = (n, salt) => Array.from({ length: n }, (_, i) =>
  ({ start: scatter(i, salt), end: scatter(i, salt) + 1 + scatter(i, salt + 1) % LONGEST }));
function covered(ivs, q) {
  let low = 0, high = ivs.length, reach = q.start, total = 0;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (ivs[middle].start < q.start - LONGEST) low = middle + 1; else high = middle;
  }
  for (let i = low; i < ivs.length && ivs[i].start < q.end; i++) {
    const start = Math.max(ivs[i].start, reach), end = Math.min(ivs[i].end, q.end);
    if (end > start) { total += end - start; reach = end; }
  }
  return total;
}
const n = Number(process.argv[2]), ivs = make(n, 1).sort((a, b) => a.start - b.start);
let sum = 0;
for (const q of make(n, 77)) sum += covered(ivs, q);
console.log(String(sum));

function swap(p, i, j) {
  const kept = p[i];
  p[i] = p[j];
  p[j] = kept;
}

function flips(start, p) {
  for (let i = 0; i < start.length; i++) p[i] = start[i];
  let count = 0;
  for (; p[0] !== 0; count++)
    for (let i = 0, j = p[0]; i < j; i++, j--) swap(p, i, j);
  return count;
}

function search(n) {
  const p = new Int32Array(n).map((_, i) => i), counters = new Int32Array(n), copy = new Int32Array(n);
  let best = 0;
  for (let i = 1; i < n; ) {
    if (counters[i] >= i) {
      counters[i++] = 0;
      continue;
    }
    swap(p, i % 2 * counters[i], i);
    counters[i]++;
    i = 1;
    best = Math.max(best, flips(p, copy));
  }
  return best;
}

console.log(search(Number(process.argv[2])));

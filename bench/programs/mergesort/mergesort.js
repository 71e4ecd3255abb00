function sort(xs, spare, low, high) {
  if (high - low < 2) return;
  const middle = (low + high) >> 1;
  sort(xs, spare, low, middle);
  sort(xs, spare, middle, high);
  let i = low, j = middle, k = low;
  while (i < middle && j < high) spare[k++] = xs[j] < xs[i] ? xs[j++] : xs[i++];
  while (i < middle) spare[k++] = xs[i++];
  for (let index = low; index < k; index++) xs[index] = spare[index];
}

const n = Number(process.argv[2]), xs = new Float64Array(n);
for (let i = 0, seed = 42; i < n; i++, seed = seed * 48271 % 2147483647) xs[i] = seed;
sort(xs, new Float64Array(n), 0, n);
console.log(xs.reduce((total, x) => (total * 31 + x) % 1000000007, 0));

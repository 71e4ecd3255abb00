function countPrimes(n) {
  const flags = new Uint8Array(n).fill(1);
  for (let p = 2; p * p < n; p++)
    if (flags[p]) for (let i = p * p; i < n; i += p) flags[i] = 0;
  let total = 0;
  for (let i = 2; i < n; i++) total += flags[i];
  return total;
}

console.log(countPrimes(Number(process.argv[2])));

function gcd(a, b) {
  while (b !== 0) {
    const rest = a % b;
    a = b;
    b = rest;
  }
  return a;
}

function coprimePairs(n) {
  let total = 0;
  for (let a = 1; a <= n; a++) for (let b = 1; b <= n; b++) if (gcd(a, b) === 1) total++;
  return total;
}

console.log(coprimePairs(Number(process.argv[2])));

function steps(n) {
  let count = 0;
  for (; n !== 1; count++) n = n % 2 === 0 ? n / 2 : 3 * n + 1;
  return count;
}

const limit = Number(process.argv[2]);
let best = 0;
for (let n = 1; n < limit; n++) best = Math.max(best, steps(n));
console.log(best);

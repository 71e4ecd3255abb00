function tally(n) {
  const counts = new Map();
  for (let seed = 42; n > 0; n--, seed = seed * 48271 % 2147483647) {
    const word = "w" + seed % (1 + Math.floor(seed / 1000) % 50000);
    counts.set(word, (counts.get(word) ?? 0) + 1);
  }
  return counts;
}

const counts = tally(Number(process.argv[2]));
const [word, count] = [...counts].reduce((best, entry) => (entry[1] > best[1] ? entry : best));
console.log(`${counts.size} ${word} ${count}`);

function waysToPay(n) {
  const ways = new Int32Array(10 * n + 1);
  ways[0] = 1;
  for (let coin = 1; coin <= n; coin++)
    for (let amount = coin; amount <= 10 * n; amount++)
      ways[amount] = (ways[amount] + ways[amount - coin]) % 1000000007;
  return ways[10 * n];
}

console.log(waysToPay(Number(process.argv[2])));

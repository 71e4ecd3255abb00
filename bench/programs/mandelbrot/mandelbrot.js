function inside(cx, cy) {
  let x = 0, y = 0;
  for (let step = 0; x * x + y * y <= 4; step++) {
    if (step === 200) return 1;
    const next = x * x - y * y + cx;
    y = 2 * x * y + cy;
    x = next;
  }
  return 0;
}

function grid(n) {
  let count = 0;
  for (let j = 0; j < n; j++)
    for (let i = 0; i < n; i++) count += inside(2 * i / n - 1.5, 2 * j / n - 1);
  return count;
}

console.log(grid(Number(process.argv[2])));

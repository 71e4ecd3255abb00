const heap = [], moves = [[1, 0], [-1, 0], [0, 1], [0, -1]];
function swap(i, j) { const e = heap[i]; heap[i] = heap[j]; heap[j] = e; }
function heapPush(e) {
  for (let i = heap.push(e) - 1; i > 0 && heap[i].distance < heap[(i - 1) >> 1].distance; i = (i - 1) >> 1) swap(i, (i - 1) >> 1);
}
const smaller = (a, b) => b < heap.length && heap[b].distance < heap[a].distance ? b : a;
function heapPop() {
  const least = heap[0];
  heap[0] = heap[heap.length - 1];
  heap.pop();
  for (let i = 0, c; (c = smaller(smaller(i, 2 * i + 1), 2 * i + 2)) !== i; i = c) swap(i, c);
  return least;
}
function search(n) {
  const grid = new Int32Array(n * n), distance = new Int32Array(n * n).fill(1 << 30);
  for (let i = 0; i < n * n; i++) grid[i] = 1 + i * 7919 % 10007 * (i % 613) % 9;
  distance[0] = 0;
  heapPush({ distance: 0, node: 0 });
  while (heap.length) {
    const e = heapPop();
    if (e.distance > distance[e.node]) continue;
    for (const move of moves) {
      const x = e.node % n + move[0], y = (e.node / n | 0) + move[1], v = y * n + x;
      if (x < 0 || x >= n || y < 0 || y >= n || e.distance + grid[v] >= distance[v]) continue;
      distance[v] = e.distance + grid[v];
      heapPush({ distance: distance[v], node: v });
    }
  }
  return distance[n * n - 1];
}
console.log(String(search(Number(process.argv[2]))));

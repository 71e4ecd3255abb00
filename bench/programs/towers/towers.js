function pushDisk(g, pile, d) {
  if (g.piles[pile] && d.size >= g.piles[pile].size) throw new Error("a disk cannot lie on a smaller one");
  d.below = g.piles[pile];
  g.piles[pile] = d;
}
function popDisk(g, pile) {
  const d = g.piles[pile];
  if (!d) throw new Error("the pile is empty");
  g.piles[pile] = d.below;
  g.moves++;
  return d;
}
function move(g, count, from, to) {
  if (count === 1) return pushDisk(g, to, popDisk(g, from));
  move(g, count - 1, from, 3 - from - to);
  pushDisk(g, to, popDisk(g, from));
  move(g, count - 1, 3 - from - to, to);
}
const n = Number(process.argv[2]), g = { piles: [null, null, null], moves: 0 };
for (let size = n; size; size--) pushDisk(g, 0, { size, below: null });
move(g, n, 0, 1);
let height = 0;
for (let d = g.piles[1]; d; d = d.below) height++;
console.log(g.moves + " " + height);

const make = (depth) => (depth === 0 ? null : { left: make(depth - 1), right: make(depth - 1) });
const size = (tree) => (tree === null ? 1 : 1 + size(tree.left) + size(tree.right));

const deepest = Number(process.argv[2]);
const kept = make(deepest);
for (let depth = 4; depth <= deepest; depth += 4) {
  let total = 0;
  for (let i = 0; i < 2 ** (deepest - depth + 4); i++) total += size(make(depth));
  console.log(total);
}
console.log(size(kept));

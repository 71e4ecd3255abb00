function insert(tree, key) {
  if (tree === null) return { left: null, key, right: null };
  if (key < tree.key) tree.left = insert(tree.left, key);
  else if (key > tree.key) tree.right = insert(tree.right, key);
  return tree;
}

function contains(tree, key) {
  while (tree !== null && tree.key !== key) tree = key < tree.key ? tree.left : tree.right;
  return tree !== null;
}

const n = Number(process.argv[2]);
let root = null, total = 0;
for (let i = 0, seed = 42; i < n; i++, seed = seed * 48271 % 2147483647) root = insert(root, seed % n);
for (let key = 0; key < n; key++) if (contains(root, key)) total++;
console.log(total);

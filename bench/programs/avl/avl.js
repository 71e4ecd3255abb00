const height = t => t ? t.height : 0;
const lean = t => height(t.left) - height(t.right);
function measured(t) { t.height = Math.max(height(t.left), height(t.right)) + 1; return t; }
function rotateRight(t) { const top = t.left; t.left = top.right; top.right = measured(t); return measured(top); }
function rotateLeft(t) { const top = t.right; t.right = top.left; top.left = measured(t); return measured(top); }
function balanced(t) {
  if (lean(t) > 1) {
    if (lean(t.left) < 0) t.left = rotateLeft(t.left);
    return rotateRight(t);
  }
  if (lean(t) < -1) {
    if (lean(t.right) > 0) t.right = rotateRight(t.right);
    return rotateLeft(t);
  }
  return measured(t);
}
function insert(t, key) {
  if (!t) return { left: null, right: null, key, count: 1, height: 1 };
  if (key === t.key) { t.count++; return t; }
  if (key < t.key) t.left = insert(t.left, key); else t.right = insert(t.right, key);
  return balanced(t);
}
function countOf(t, key) {
  while (t && key !== t.key) t = key < t.key ? t.left : t.right;
  return t ? t.count : 0;
}
const keyAt = i => i * 7919 % 1000003 * (i % 613) % 50021 | 0;
const n = Number(process.argv[2]);
let t = null, sum = 0;
for (let i = 0; i < n; i++) t = insert(t, keyAt(i));
for (let i = 0; i < n; i++) sum += countOf(t, keyAt(n + i));
console.log(height(t) + " " + sum);

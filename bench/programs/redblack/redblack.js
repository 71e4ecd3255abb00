const isBefore = (a, b) => a.year < b.year || (a.year === b.year && a.day < b.day);
const isRed = (t) => t !== null && t.isRed;
function leanLeft(t) {
  const l = t.left, m = l.right;
  if (t.isRed || !l.isRed) return t;
  if (isRed(l.left)) return (l.left.isRed = false), (t.left = m), (l.right = t), l;
  if (isRed(m)) return (l.isRed = false), (l.right = m.left), (t.left = m.right), (m.left = l), (m.right = t), m;
  return t;
}
function leanRight(t) {
  const r = t.right, m = r.left;
  if (t.isRed || !r.isRed) return t;
  if (isRed(r.right)) return (r.right.isRed = false), (t.right = m), (r.left = t), r;
  if (isRed(m)) return (r.isRed = false), (r.left = m.right), (t.right = m.left), (m.right = r), (m.left = t), m;
  return t;
}
function insert(t, key) {
  if (t === null) return { isRed: true, left: null, right: null, key, visits: 1 };
  if (isBefore(key, t.key)) return (t.left = insert(t.left, key)), leanLeft(t);
  if (isBefore(t.key, key)) return (t.right = insert(t.right, key)), leanRight(t);
  return t.visits++, t;
}
const weigh = (t, depth) => (t === null ? 0 : weigh(t.left, depth + 1) + depth * t.visits + weigh(t.right, depth + 1));
let t = null;
for (let i = 0, count = Number(process.argv[2]); i < count; i++) {
  const n = (((i * 7919) % 1000003) * (i % 613)) % 50021;
  (t = insert(t, { year: 1900 + Math.floor(n / 365), day: n % 365 })).isRed = false;
}
console.log(weigh(t, 1));

const node = () => ({ children: new Map(), isEnd: false });
function insert(t, text) {
  for (const digit of text) {
    if (!t.children.has(digit)) t.children.set(digit, node());
    t = t.children.get(digit);
  }
  t.isEnd = true;
}
function size(t) {
  let n = t.isEnd ? 1 : 0;
  for (const child of t.children.values()) n += size(child);
  return n;
}
function countBelow(t, text) {
  for (const digit of text) if (!(t = t.children.get(digit))) return 0;
  return size(t);
}
const n = Number(process.argv[2]), flags = new Uint8Array(n).fill(1), trie = node();
for (let p = 2; p * p < n; p++) if (flags[p]) for (let i = p * p; i < n; i += p) flags[i] = 0;
for (let p = 2; p < n; p++) if (flags[p]) insert(trie, String(p));
let total = 0;
for (let prefix = 320; prefix < 340; prefix++) total += countBelow(trie, String(prefix));
console.log(total);

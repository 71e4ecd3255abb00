const [FIXED, SCALE, TOTAL] = [0, 1, 2];
const rules = Array.from({ length: 300 }, (_, i) =>
  i < 4 ? { kind: FIXED, inputs: [], factor: i }
  : i % 3 === 0 ? { kind: TOTAL, inputs: [i - 3, i >> 1], factor: 0 }
  : { kind: SCALE, inputs: [i - 1 - ((i * i) % 4)], factor: (i % 7) + 2 });
const vars = rules.map(() => ({ value: 0, isStale: false, readers: [] }));
rules.forEach((c, id) => c.inputs.forEach((i) => vars[i].readers.push(id)));

function computed(c) {
  if (c.kind === TOTAL) return (vars[c.inputs[0]].value + vars[c.inputs[1]].value) % 9973;
  return c.kind === SCALE ? (vars[c.inputs[0]].value * c.factor + 1) % 9973 : c.factor;
}
function spoil(v) {
  if (v.isStale) return;
  v.isStale = true;
  for (const id of v.readers) spoil(vars[id]);
}
function isReady(c) {
  for (const i of c.inputs) if (vars[i].isStale) return false;
  return true;
}
function settle(v, value) {
  (v.value = value), (v.isStale = false);
  for (const id of v.readers) if (vars[id].isStale && isReady(rules[id])) settle(vars[id], computed(rules[id]));
}
for (let k = 0, n = Number(process.argv[2]); k < n; k++) spoil(vars[k % 4]), settle(vars[k % 4], k % 1000);
console.log(vars.reduce((total, v) => total + v.value, 0));

const puzzle = "800000000003600000070090200050007000000045700000100030001000068008500010090000400";
const rules = [], choices = Array.from({ length: 324 }, () => []);
for (let c = 0; c < 729; c++) {
  const row = c / 81 | 0, column = (c / 9 | 0) % 9, digit = c % 9;
  rules.push([9 * row + column, 81 + 9 * row + digit, 162 + 9 * column + digit, 243 + (row / 3 | 0) * 27 + (column / 3 | 0) * 9 + digit]);
  for (const r of rules[c]) choices[r].push(c);
}
function take(s, choice) {
  for (const r of rules[choice]) {
    s.left[r] += 100;
    for (const c of choices[r]) if (s.blocked[c]++ === 0) for (const k of rules[c]) s.left[k]--;
  }
}
function undo(s, choice) {
  for (const r of rules[choice]) {
    s.left[r] -= 100;
    for (const c of choices[r]) if (--s.blocked[c] === 0) for (const k of rules[c]) s.left[k]++;
  }
}
function solve(s) {
  let best = 0;
  for (let r = 1; r < 324 && s.left[best] >= 2; r++) if (s.left[r] < s.left[best]) best = r;
  if (s.left[best] > 9) { s.found++; return; }
  for (const c of choices[best]) {
    if (s.blocked[c] || !s.tries) continue;
    s.tries--;
    take(s, c); solve(s); undo(s, c);
  }
}
const s = { blocked: new Int32Array(729), left: new Int32Array(324).fill(9), found: 0, tries: Number(process.argv[2]) };
for (let cell = 0; cell < 81; cell++) if (puzzle[cell] !== "0") take(s, 9 * cell + Number(puzzle[cell]) - 1);
while (s.tries) solve(s);
console.log(s.found + " " + s.left.reduce((a, b) => a + b));

function mark(s, place, k, isFree) {
  s.free[place] = s.free[place + k + 1] = s.unused[k] = isFree;
}
function fill(s, place) {
  while (place < s.free.length && !s.free[place]) place++;
  if (place === s.free.length) return void s.found++;
  for (let k = 1; k < s.unused.length; k++)
    if (place + k + 1 < s.free.length && s.unused[k] && s.free[place + k + 1]) {
      mark(s, place, k, false);
      fill(s, place + 1);
      mark(s, place, k, true);
    }
}
const n = Number(process.argv[2]);
const s = { free: Array(2 * n).fill(true), unused: Array(n + 1).fill(true), found: 0 };
fill(s, 0);
console.log(s.found);

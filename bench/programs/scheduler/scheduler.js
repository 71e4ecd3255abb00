const IDLER = 0, WORKER = 1, HANDLER_A = 2, HANDLER_B = 3, DEVICE_A = 4, DEVICE_B = 5;
const packets = (n, from, isWork) => Array.from({ length: n }, () => ({ from, isWork, cursor: 0, data: [0, 0, 0, 0] }));
const task = (inbox, waiting, n) => ({ inbox, waiting, held: false, n, seed: 1, work: [], spare: [] });
const tasks = [task([], false, Number(process.argv[2])), task(packets(2, WORKER, true), true, 0),
  task(packets(3, DEVICE_A, false), true, 0), task(packets(3, DEVICE_B, false), true, 0), task([], true, 0), task([], true, 0)];
let current = DEVICE_B, sent = 0, holds = 0;

function hold() { tasks[current--].held = true; holds++; }
function release(i) { tasks[i].held = false; current = Math.max(i, current); }
function send(to, p) { p.from = current; tasks[to].inbox.push(p); sent++; current = Math.max(to, current); }
function idle(t) {
  if (t.n === 1) return hold();
  const odd = t.seed & 1;
  t.n--;
  t.seed = odd ? (t.seed >> 1) ^ 53256 : t.seed >> 1;
  release(odd ? DEVICE_B : DEVICE_A);
}
function work(t, p) {
  for (let k = 0; k < 4; k++) p.data[k] = (t.n + k) % 26 + 65;
  p.cursor = 0;
  t.n = (t.n + 4) % 26;
  send(HANDLER_A + t.seed, p);
  t.seed = 1 - t.seed;
}
function handle(t) {
  if (t.work.length && t.work[0].cursor > 3) send(WORKER, t.work.shift());
  else if (t.work.length && t.spare.length) {
    const p = t.spare.shift(), w = t.work[0];
    p.cursor = w.data[w.cursor++];
    send(p.from, p);
  } else t.waiting = true;
}
function dispatch(t) {
  if (t.held || (t.waiting && !t.inbox.length)) current--;
  else if (t.inbox.length) {
    const p = t.inbox.shift();
    t.waiting = false;
    if (current === WORKER) return work(t, p);
    (p.isWork ? t.work : t.spare).push(p);
    if (current < DEVICE_A) handle(t); else hold();
  } else if (current === IDLER) idle(t);
  else if (current === HANDLER_A || current === HANDLER_B) handle(t);
  else if (t.spare.length) { const p = t.spare.shift(); send(p.from, p); }
  else t.waiting = true;
}
while (current >= 0) dispatch(tasks[current]);
console.log(sent + " " + holds);

// The constraint solver's benchmark in JavaScript: node twin.js bench SIZE.
'use strict';

const MAX_DOMAIN = 10000;
const SYMBOLS = ['..', '<=', '>=', '!=', '<', '>', '=', '+', '-', '*', ',', ';', '(', ')', '[', ']'];
const KEYWORDS = 'var in alldiff table satisfy count minimize maximize'.split(' ');

class ModelError extends Error {
  constructor(at, text) { super(`${at.line}:${at.column}: ${text}`); }
}

const tabulate = (n, f) => Array.from({ length: n }, (_, i) => f(i));
const sum = xs => xs.reduce((a, b) => a + b, 0);
const isDigit = c => c >= '0' && c <= '9';
const isLetter = c => (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c === '_';

function lex(source) {
  const rows = source.split('\n'), tokens = [];
  rows.forEach((text, row) => {
    let i = 0;
    while (i < text.length && text[i] !== '#') {
      const c = text[i], line = row + 1, column = i + 1;
      if (c === ' ' || c === '\t') { i++; continue; }
      let end = i + 1, kind = 'symbol';
      if (isDigit(c)) {
        kind = 'number';
        while (end < text.length && isDigit(text[end])) end++;
      } else if (isLetter(c)) {
        kind = 'name';
        while (end < text.length && (isLetter(text[end]) || isDigit(text[end]))) end++;
      } else if (SYMBOLS.includes(text.slice(i, i + 2))) end = i + 2;
      else if (!SYMBOLS.includes(c)) throw new ModelError({ line, column }, `unexpected character '${c}'`);
      tokens.push({ kind, text: text.slice(i, end), line, column });
      i = end;
    }
  });
  tokens.push({ kind: 'end', text: 'end of input', line: rows.length + 1, column: 1 });
  return tokens;
}

const fullName = (name, index) => (index < 0 ? name : `${name}[${index}]`);

class Parser {
  constructor(source) {
    this.tokens = lex(source);
    this.at = 0;
    this.model = { names: [], index: new Map(), domains: [], constraints: [], goal: 'satisfy', target: -1 };
  }
  get token() { return this.tokens[this.at]; }
  next() { return this.tokens[this.at++]; }
  accept(text) {
    if (this.token.text !== text) return false;
    this.at++;
    return true;
  }
  expected(what) { throw new ModelError(this.token, `expected ${what}, found '${this.token.text}'`); }
  expect(text) { if (!this.accept(text)) this.expected(`'${text}'`); }
  separated(item) {
    const items = [item()];
    while (this.accept(',')) items.push(item());
    return items;
  }
  bracketed(item) {
    this.expect('(');
    const items = this.separated(item);
    this.expect(')');
    return items;
  }
  integer() {
    if (this.accept('-')) return 0 - this.integer();
    if (this.token.kind !== 'number') this.expected('a number');
    return Number(this.next().text);
  }
  indexedName() {
    if (this.token.kind !== 'name' || KEYWORDS.includes(this.token.text)) this.expected('a name');
    const token = this.next();
    if (!this.accept('[')) return { token, index: -1 };
    const index = this.integer();
    this.expect(']');
    return { token, index };
  }
  variable() {
    const { token, index } = this.indexedName(), name = fullName(token.text, index);
    if (!this.model.index.has(name)) throw new ModelError(token, `unknown variable ${name}`);
    return this.model.index.get(name);
  }
  shiftedVariable() {
    const v = this.variable();
    return { v, offset: this.accept('+') || this.token.text === '-' ? this.integer() : 0 };
  }
  term(form, sign) {
    while (this.accept('-')) sign = -sign;
    let factor = sign;
    if (this.token.kind === 'number') {
      factor *= Number(this.next().text);
      if (!this.accept('*')) { form.constant += factor; return; }
    }
    const v = this.variable();
    form.factors.set(v, (form.factors.get(v) ?? 0) + factor);
  }
  sum(form, sign) {
    do this.term(form, sign); while (this.accept('+') || this.token.text === '-');
  }
  comparison() {
    const form = { factors: new Map(), constant: 0 };
    this.sum(form, 1);
    if (!['<=', '<', '>=', '>', '=', '!='].includes(this.token.text)) this.expected('a comparison');
    const relation = this.next().text;
    this.sum(form, -1);
    const add = (kind, sign, gap) => {
      const terms = [...form.factors].map(([v, f]) => ({ factor: sign * f, v })).filter(t => t.factor !== 0);
      this.model.constraints.push({ kind, terms, limit: 0 - sign * form.constant - gap });
    };
    if (relation === '!=') return add('unequal', 1, 0);
    if (relation[0] !== '>') add('bounded', 1, relation === '<' ? 1 : 0);
    if (relation[0] !== '<') add('bounded', -1, relation === '>' ? 1 : 0);
  }
  declaration() {
    const m = this.model, refs = this.separated(() => this.indexedName());
    this.expect('in');
    const start = this.token, low = this.integer();
    this.expect('..');
    const high = this.integer();
    if (low > high) throw new ModelError(start, 'the range is empty');
    if (high - low >= MAX_DOMAIN) throw new ModelError(start, `the range has over ${MAX_DOMAIN} values`);
    const domain = tabulate(high - low + 1, i => low + i);
    for (const { token, index } of refs) {
      for (const name of index < 0 ? [token.text] : tabulate(index, i => fullName(token.text, i))) {
        if (m.index.has(name)) throw new ModelError(token, `${name} is declared twice`);
        m.index.set(name, m.names.length);
        m.names.push(name);
        m.domains.push(domain);
      }
    }
  }
  table() {
    const vars = this.bracketed(() => this.variable());
    const rows = this.separated(() => {
      const start = this.token, row = this.bracketed(() => this.integer());
      if (row.length === vars.length) return row;
      throw new ModelError(start, `the row has ${row.length} values for ${vars.length} variables`);
    });
    this.model.constraints.push({ kind: 'allowed', vars, rows });
  }
  parse() {
    const m = this.model;
    while (this.token.kind !== 'end') {
      const word = this.token.text;
      if (this.accept('var')) this.declaration();
      else if (this.accept('alldiff')) m.constraints.push({ kind: 'distinct', items: this.bracketed(() => this.shiftedVariable()) });
      else if (this.accept('table')) this.table();
      else if (this.accept('satisfy') || this.accept('count')) m.goal = word;
      else if (this.accept('minimize') || this.accept('maximize')) { m.goal = word; m.target = this.variable(); }
      else this.comparison();
      this.expect(';');
    }
    return m;
  }
}

// A domain is a sorted array that is never changed, so a branch copies only the array of domains.
class Store {
  constructor(problem, domains) {
    this.problem = problem;
    this.domains = domains.slice();
    this.queue = [];
    this.queued = new Array(problem.constraints.length).fill(false);
    this.failed = false;
  }
  wake(i) {
    if (!this.queued[i]) { this.queued[i] = true; this.queue.push(i); }
  }
  narrow(v, domain) {
    if (domain.length === 0) this.failed = true;
    else if (domain.length !== this.domains[v].length) {
      this.domains[v] = domain;
      for (const i of this.problem.watchers[v]) this.wake(i);
    }
  }
  keep(v, test) { this.narrow(v, this.domains[v].filter(test)); }
  exclude(v, value) { if (this.domains[v].includes(value)) this.keep(v, x => x !== value); }
  least(t) { const d = this.domains[t.v]; return t.factor * d[t.factor > 0 ? 0 : d.length - 1]; }
  greatest(t) { const d = this.domains[t.v]; return t.factor * d[t.factor > 0 ? d.length - 1 : 0]; }
  slack(c) {
    let slack = c.limit;
    for (const t of c.terms) slack -= this.least(t);
    return slack;
  }
  reviseBounded(c) {
    const slack = this.slack(c);
    if (slack < 0) { this.failed = true; return; }
    for (const t of c.terms) {
      const most = this.least(t) + slack;
      if (this.greatest(t) > most) this.keep(t.v, x => t.factor * x <= most);
    }
  }
  reviseUnequal(c) {
    const open = c.terms.filter(t => this.domains[t.v].length > 1);
    if (open.length === 0) this.failed = this.slack(c) === 0;
    else if (open.length === 1) this.exclude(open[0].v, (this.slack(c) + this.least(open[0])) / open[0].factor);
  }
  reviseDistinct({ items }) {
    for (let i = 0; i < items.length && !this.failed; i++) {
      const domain = this.domains[items[i].v];
      if (domain.length > 1) continue;
      const value = domain[0] + items[i].offset;
      for (let j = 0; j < items.length; j++) if (j !== i) this.exclude(items[j].v, value - items[j].offset);
    }
  }
  reviseAllowed(c) {
    const rows = c.rows.filter(row => c.vars.every((v, i) => this.domains[v].includes(row[i])));
    c.vars.forEach((v, i) => this.keep(v, x => rows.some(row => row[i] === x)));
  }
  // Gives the number of revisions.
  propagate() {
    let next = 0;
    while (!this.failed && next < this.queue.length) {
      const i = this.queue[next++], c = this.problem.constraints[i];
      this.queued[i] = false;
      switch (c.kind) {
        case 'bounded': this.reviseBounded(c); break;
        case 'unequal': this.reviseUnequal(c); break;
        case 'distinct': this.reviseDistinct(c); break;
        default: this.reviseAllowed(c);
      }
    }
    return next;
  }
}

function branchVariable(domains) {
  let best = -1;
  for (let v = 0; v < domains.length; v++) {
    if (domains[v].length > 1 && (best < 0 || domains[v].length < domains[best].length)) best = v;
  }
  return best;
}

function explore(p, store, found) {
  if (p.target >= 0 && found.solutions > 0) {
    const best = found.best[p.target];
    store.keep(p.target, p.goal === 'minimize' ? x => x < best : x => x > best);
  }
  found.nodes++;
  found.revisions += store.propagate();
  if (store.failed) { found.failures++; return; }
  const v = branchVariable(store.domains);
  if (v < 0) { found.solutions++; found.best = store.domains.map(d => d[0]); return; }
  for (const value of p.goal === 'maximize' ? store.domains[v].slice().reverse() : store.domains[v]) {
    if (p.goal === 'satisfy' && found.solutions > 0) return;
    const child = new Store(p, store.domains);
    child.narrow(v, [value]);
    explore(p, child, found);
  }
}

function solve(m) {
  const p = { constraints: m.constraints, watchers: m.names.map(() => []), goal: m.goal, target: m.target };
  const root = new Store(p, m.domains), found = { solutions: 0, nodes: 0, failures: 0, revisions: 0, best: [] };
  m.constraints.forEach((c, i) => {
    for (const v of c.vars ?? (c.items ?? c.terms).map(x => x.v)) p.watchers[v].push(i);
    root.wake(i);
  });
  explore(p, root, found);
  return found;
}

function holds(values, c) {
  if (c.kind === 'allowed') return c.rows.some(row => c.vars.every((v, i) => values[v] === row[i]));
  if (c.kind === 'distinct') return new Set(c.items.map(x => values[x.v] + x.offset)).size === c.items.length;
  const total = sum(c.terms.map(t => t.factor * values[t.v]));
  return c.kind === 'bounded' ? total <= c.limit : total !== c.limit;
}

const nextSeed = seed => (seed * 48271) % 2147483647;
function draws(seed, n, limit) {
  let s = nextSeed(seed * 7919 + 1);
  return tabulate(n, () => (s = nextSeed(s)) % limit);
}
const alldiff = items => `alldiff(${items.join(', ')});`;
const weighted = weights => weights.map((w, i) => `${w}*x[${i}]`).join(' + ');

const generators = {
  queens(seed) {
    const n = 5 + (seed % 4);
    return [`var q[${n}] in 1..${n};`, alldiff(tabulate(n, i => `q[${i}]`)), alldiff(tabulate(n, i => `q[${i}] + ${i}`)),
      alldiff(tabulate(n, i => `q[${i}] - ${i}`)), 'count;'].join('\n');
  },
  money: () => `# SEND + MORE = MONEY
var s, e, n, d, m, o, r, y in 0..9;
alldiff(s, e, n, d, m, o, r, y);
s != 0; m > 0;
1000*s + 100*e + 10*n + d + 1000*m + 100*o + 10*r + e = 10000*m + 1000*o + 100*n + 10*e + y;
count;`,
  knapsack(seed) {
    const weights = draws(seed, 10, 12).map(w => w + 3), profits = draws(seed + 1000, 10, 7).map((x, i) => x + weights[i]);
    return ['var x[10] in 0..1;', `var profit in 0..${sum(profits)};`, `${weighted(weights)} <= ${Math.floor(sum(weights) / 2)};`,
      `${weighted(profits)} = profit;`, 'maximize profit;'].join('\n');
  },
  golomb(seed) {
    const n = 4 + (seed % 3), pairs = tabulate(n, j => tabulate(j, i => `m[${j}] - m[${i}]`)).flat();
    return [`var m[${n}] in 0..24;`, `var d[${pairs.length}] in 1..24;`, 'm[0] = 0;', ...pairs.map((p, k) => `d[${k}] = ${p};`),
      alldiff(pairs.map((_, k) => `d[${k}]`)), `minimize m[${n - 1}];`].join('\n');
  },
  colouring(seed) {
    const to = draws(seed + 2000, 90, 24), edges = draws(seed, 90, 24).map((a, i) => [a, to[i]]).filter(([a, b]) => a !== b);
    return ['var c[24] in 1..4;', 'c[0] = 1;', ...edges.map(([a, b]) => `c[${a}] != c[${b}];`), 'satisfy;'].join('\n');
  },
  roster(seed) {
    const follows = '(0, 0), (0, 1), (0, 2), (0, 3), (1, 0), (1, 1), (1, 2), (2, 0), (2, 2), (2, 3), (3, 0);';
    const pay = draws(seed, 7, 4).map(w => w + 1);
    return ['var x[7] in 0..3;', ...tabulate(6, i => `table(x[${i}], x[${i + 1}]) ${follows}`),
      `${weighted(pay)} = ${2 * sum(pay) - 3};`, 'count;'].join('\n');
  },
};

const faultyModels = [
  'var x in 1..3;\nx + y <= 4;',
  'var x, y in 1..3;\ntable(x, y) (1, 2), (3);',
  'var q[3] in 1..3;\nalldiff(q[0], q[1] q[2]);',
];

function bench(size) {
  for (const [name, generate] of Object.entries(generators)) {
    let solutions = 0, nodes = 0, failures = 0, revisions = 0, digest = 0;
    for (let seed = 0; seed < size; seed++) {
      const m = new Parser(generate(seed)).parse(), r = solve(m);
      if (r.solutions > 0 && !m.constraints.every(c => holds(r.best, c))) throw new Error(`a wrong solution for seed ${seed}`);
      solutions += r.solutions;
      nodes += r.nodes;
      failures += r.failures;
      revisions += r.revisions;
      for (const x of r.best) digest = (digest * 31 + x) % 1000003;
    }
    console.log(`${name}: ${solutions} solutions, ${nodes} nodes, ${failures} failures, ${revisions} revisions, digest ${digest}`);
  }
  for (const source of faultyModels) {
    try {
      new Parser(source).parse();
    } catch (e) {
      if (!(e instanceof ModelError)) throw e;
      console.log(`rejected: ${e.message}`);
    }
  }
}

if (process.argv[2] === 'bench' && process.argv.length === 4) bench(Number(process.argv[3]));
else { console.error('usage: node twin.js bench SIZE'); process.exitCode = 1; }

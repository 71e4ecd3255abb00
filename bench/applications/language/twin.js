// The small typed language's benchmark in JavaScript: node twin.js bench SIZE.
'use strict';

const PRELUDE = `let rec fold f acc xs = match xs with [] -> acc | x :: rest -> fold f (f acc x) rest in
let rec map f xs = match xs with [] -> [] | x :: rest -> f x :: map f rest in
let rec filter p xs = match xs with [] -> [] | x :: r -> if p x then x :: filter p r else filter p r in
let rec append xs ys = match xs with [] -> ys | x :: rest -> x :: append rest ys in
let rec range a b = if a < b then a :: range (a + 1) b else [] in
let length = fold (fun count x -> count + 1) 0 in
`;

const SAMPLES = {
  sort: PRELUDE + `let rec noise seed k = if k == 0 then [] else seed % 100 :: noise (seed * 75 % 65537) (k - 1) in
let rec sort less xs = match xs with [] -> [] | pivot :: rest ->
  append (sort less (filter (fun x -> less x pivot) rest))
    (pivot :: sort less (filter (fun x -> not (less x pivot)) rest)) in
let sorted = sort (fun a b -> a < b) (noise (n + 1) 16) in
(fold (fun h x -> (h * 31 + x) % 10007) 0 sorted, sort (fun a b -> size a < size b) ['three', 'to', 'four'])`,
  queens: PRELUDE + `let width = 3 + n % 3 in
let rec safe q gap placed = match placed with [] -> true
  | p :: rest -> not (p == q || p == q + gap || p == q - gap) && safe q (gap + 1) rest in
let rec ways row placed = if row == width then 1 else
  fold (fun total q -> if safe q 1 placed then total + ways (row + 1) (q :: placed) else total) 0 (range 0 width) in
ways 0 []`,
  primes: PRELUDE + `let rec sieve xs = match xs with [] -> [] | p :: rest -> p :: sieve (filter (fun x -> 0 < x % p) rest) in
let primes = sieve (range 2 (20 + n % 50)) in
(length primes, fold (fun text p -> text ^ ' ' ^ show p) 'squares' (map (fun p -> p * p) (filter (fun p -> p < 12) primes)))`,
  numerals: `# Numbers as functions.
let zero f x = x in
let next k f x = f (k f x) in
let times a b f = a (b f) in
let rec numeral k = if k == 0 then zero else next (numeral (k - 1)) in
let swap p = (snd p, fst p) in
swap (times (numeral (n % 9 + 2)) (numeral 7) (fun x -> x + 1) 0, (numeral 3 (fun s -> s ^ 'ab') '', swap))`,
  collatz: `let rec steps k count = if k == 1 then count
  else steps (if k % 2 == 0 then k / 2 else 3 * k + 1) (count + 1) in
let rec fib k = if k <= 1 then k else fib (k - 1) + fib (k - 2) in
[steps (n + 1) 0, fib (6 + n % 7)]`,
  mismatch: `let twice f x = f (f x) in
twice (fun x -> x + 1) 'one'`,
  monomorphic: `let both f = (f 1, f true) in both (fun x -> x)`,
  infinite: `let rec grow xs = grow [xs] in grow []`,
  unbound: `let area w h = w * h in
area 3 height`,
  unfinished: `let sign x = if x < 0 then 0 - 1 in sign n`,
  division: `let mean total count = total / count in mean 10 (n - n)`,
};

const KEYWORDS = 'let rec in fun if then else match with true false'.split(' ');
const SYMBOLS = '-> :: == <= && || < + - * / % ^ = | , ( ) [ ]'.split(' ');
const ATOM_STARTS = ['number', 'string', 'name', 'true', 'false', '(', '['];
const PRIORITIES = new Map([['||', 1], ['&&', 2], ['==', 3], ['<', 3], ['<=', 3], ['::', 4], ['^', 5], ['+', 5], ['-', 5],
  ['*', 6], ['/', 6], ['%', 6]]);

class Fault {
  constructor(place, text) { this.message = `${place.line}:${place.column}: ${text}`; }
}

const isDigit = c => c >= '0' && c <= '9';
const isLetter = c => (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c === '_';

function tokenAt(row, i, place) {
  const c = row[i];
  let end = i + 1;
  if (isDigit(c)) {
    while (end < row.length && isDigit(row[end])) end++;
    return { kind: 'number', text: row.slice(i, end), place };
  }
  if (isLetter(c)) {
    while (end < row.length && (isLetter(row[end]) || isDigit(row[end]))) end++;
    const text = row.slice(i, end);
    return { kind: KEYWORDS.find(word => word === text) ?? 'name', text, place };
  }
  if (c === "'") {
    end = row.indexOf("'", end);
    if (end < 0) throw new Fault(place, 'the string does not end');
    return { kind: 'string', text: row.slice(i, end + 1), place };
  }
  const two = row.slice(i, i + 2), text = SYMBOLS.find(s => s === two) ?? SYMBOLS.find(s => s === c);
  if (text === undefined) throw new Fault(place, `unexpected character ${c}`);
  return { kind: text, text, place };
}

function lex(source) {
  const rows = source.split('\n'), tokens = [];
  rows.forEach((row, line) => {
    for (let i = 0; i < row.length && row[i] !== '#';) {
      if (row[i] === ' ' || row[i] === '\t') { i++; continue; }
      const token = tokenAt(row, i, { line: line + 1, column: i + 1 });
      tokens.push(token);
      i += token.text.length;
    }
  });
  tokens.push({ kind: 'end', text: 'the end', place: { line: rows.length + 1, column: 1 } });
  return tokens;
}

const binary = (op, lhs, rhs, place) => ({ kind: 'binary', op, lhs, rhs, place });

class Parser {
  constructor(source) { this.tokens = lex(source); this.at = 0; }
  get token() { return this.tokens[this.at]; }
  accept(kind) { return this.token.kind === kind ? this.tokens[this.at++] : null; }
  expected(what) { throw new Fault(this.token.place, `expected ${what}, found ${this.token.text}`); }
  expect(kind) { return this.accept(kind) ?? this.expected(kind); }
  after(...kinds) {
    for (const kind of kinds) this.expect(kind);
    return this.expression();
  }
  program() {
    const e = this.expression();
    this.expect('end');
    return e;
  }
  func(mark) {
    const t = this.accept('name');
    return t ? { kind: 'lambda', parameter: t.text, body: this.func(mark), place: t.place } : this.after(mark);
  }
  expression() {
    const { place } = this.token;
    if (this.accept('let')) {
      const recursive = this.accept('rec') !== null, name = this.expect('name').text;
      const value = this.func('='), body = this.after('in');
      if (recursive && value.kind !== 'lambda') throw new Fault(place, 'let rec must define a function');
      return { kind: 'binding', name, recursive, value, body, place };
    }
    if (this.accept('fun')) return this.func('->');
    if (this.accept('if')) return { kind: 'choice', test: this.expression(), yes: this.after('then'), no: this.after('else'), place };
    if (this.accept('match')) {
      const subject = this.expression(), empty = this.after('with', '[', ']', '->');
      this.expect('|');
      const first = this.expect('name').text;
      this.expect('::');
      const others = this.expect('name').text;
      return { kind: 'match', subject, empty, first, others, full: this.after('->'), place };
    }
    return this.operators(1);
  }
  operators(least) {
    let e = this.atom();
    while (ATOM_STARTS.includes(this.token.kind)) e = { kind: 'call', callee: e, argument: this.atom(), place: e.place };
    for (;;) {
      const { kind, place } = this.token, priority = PRIORITIES.get(kind) ?? 0;
      if (priority < least) return e;
      this.at++;
      e = binary(kind, e, this.operators(kind === '::' ? priority : priority + 1), place);
    }
  }
  elements(place) {
    if (this.accept(']')) return { kind: 'nil', place };
    const first = this.expression();
    if (this.accept(',')) return binary('::', first, this.elements(place), place);
    this.expect(']');
    return binary('::', first, { kind: 'nil', place }, place);
  }
  atom() {
    const { kind, text, place } = this.token;
    if (!ATOM_STARTS.includes(kind)) this.expected('an expression');
    this.at++;
    switch (kind) {
      case 'number': return { kind: 'constant', value: Number(text), place };
      case 'string': return { kind: 'constant', value: text.slice(1, -1), place };
      case 'name': return { kind: 'variable', name: text, place };
      case '[': return this.elements(place);
      case '(': {
        let e = this.expression();
        if (this.accept(',')) e = binary(',', e, this.expression(), place);
        this.expect(')');
        return e;
      }
      default: return { kind: 'constant', value: kind === 'true', place };
    }
  }
}

const extend = (outer, name, value) => ({ name, value, outer });
const scopeOf = names => Object.entries(names).reduce((scope, [name, value]) => extend(scope, name, value), null);
function lookUp(scope, name) {
  while (scope !== null && scope.name !== name) scope = scope.outer;
  return scope?.value;
}

const GENERIC = 1000000;
class Unknown {
  constructor(level) { this.level = level; this.link = null; }
}
const named = (name, parts) => ({ name, parts });
const INT = named('int', []), BOOL = named('bool', []), STRING = named('string', []);
const listOf = t => named('list', [t]), pairOf = (a, b) => named('*', [a, b]), arrow = (a, b) => named('->', [a, b]);
const ALPHA = new Unknown(GENERIC), BETA = new Unknown(GENERIC);
const BUILTIN_TYPES = scopeOf({
  n: INT, not: arrow(BOOL, BOOL), show: arrow(INT, STRING), size: arrow(STRING, INT),
  fst: arrow(pairOf(ALPHA, BETA), ALPHA), snd: arrow(pairOf(ALPHA, BETA), BETA),
});

function operatorType(op) {
  switch (op) {
    case '::': return arrow(ALPHA, arrow(listOf(ALPHA), listOf(ALPHA)));
    case ',': return arrow(ALPHA, arrow(BETA, pairOf(ALPHA, BETA)));
    case '^': return arrow(STRING, arrow(STRING, STRING));
    case '&&': case '||': return arrow(BOOL, arrow(BOOL, BOOL));
    case '==': case '<': case '<=': return arrow(INT, arrow(INT, BOOL));
    default: return arrow(INT, arrow(INT, INT));
  }
}

function resolve(t) {
  while (t instanceof Unknown && t.link !== null) t = t.link;
  return t;
}

function unknownsIn(t, found = []) {
  t = resolve(t);
  if (!(t instanceof Unknown)) for (const part of t.parts) unknownsIn(part, found);
  else if (!found.includes(t)) found.push(t);
  return found;
}

// These two give the reason for a failure, or null. The trail lists the unknowns that were bound.
function bind(u, t, trail) {
  const inside = unknownsIn(t);
  if (inside.includes(u)) return 'infinite type';
  for (const other of inside) other.level = Math.min(other.level, u.level);
  u.link = t;
  trail.push(u);
  return null;
}

function unify(x, y, trail) {
  const a = resolve(x), b = resolve(y);
  if (a instanceof Unknown) return a === b ? null : bind(a, b, trail);
  if (b instanceof Unknown) return bind(b, a, trail);
  if (a.name !== b.name) return 'type mismatch';
  for (let i = 0; i < a.parts.length; i++) {
    const reason = unify(a.parts[i], b.parts[i], trail);
    if (reason) return reason;
  }
  return null;
}

const bracketIf = (test, text) => (test ? `(${text})` : text);

function typeText(t, unknowns = unknownsIn(t), least = 0) {
  t = resolve(t);
  if (t instanceof Unknown) {
    const i = unknowns.indexOf(t);
    return i < 26 ? `'${String.fromCharCode(97 + i)}` : `'t${i}`;
  }
  const part = (i, priority) => typeText(t.parts[i], unknowns, priority);
  if (t.name === '->') return bracketIf(least > 0, `${part(0, 1)} -> ${part(1, 0)}`);
  if (t.name === '*') return bracketIf(least > 1, `${part(0, 2)} * ${part(1, 2)}`);
  return t.name === 'list' ? `${part(0, 2)} list` : t.name;
}

function instantiate(t, level) {
  const generic = unknownsIn(t).filter(u => u.level === GENERIC);
  if (generic.length === 0) return t;
  const copies = generic.map(() => new Unknown(level));
  function substitute(part) {
    const r = resolve(part);
    if (!(r instanceof Unknown)) return named(r.name, r.parts.map(substitute));
    const i = generic.indexOf(r);
    return i < 0 ? r : copies[i];
  }
  return substitute(t);
}

function check(e, scope, level, wanted) {
  const found = infer(e, scope, level), trail = [], reason = unify(wanted, found, trail);
  if (!reason) return found;
  for (const u of trail) u.link = null;
  const unknowns = unknownsIn(found, unknownsIn(wanted));
  throw new Fault(e.place, `${reason}: expected ${typeText(wanted, unknowns)}, found ${typeText(found, unknowns)}`);
}

function inferArgument(callee, argument, scope, level, place) {
  let f = resolve(callee);
  if (f instanceof Unknown) {
    bind(f, arrow(new Unknown(level), new Unknown(level)), []);
    f = f.link;
  }
  if (f.name !== '->') throw new Fault(place, `a value of type ${typeText(f)} is not a function`);
  check(argument, scope, level, f.parts[0]);
  return f.parts[1];
}

function infer(e, scope, level) {
  switch (e.kind) {
    case 'constant': return typeof e.value === 'number' ? INT : typeof e.value === 'string' ? STRING : BOOL;
    case 'variable': {
      const t = lookUp(scope, e.name);
      if (t === undefined) throw new Fault(e.place, `${e.name} is not defined`);
      return instantiate(t, level);
    }
    case 'nil': return instantiate(listOf(ALPHA), level);
    case 'binary': {
      const partial = inferArgument(instantiate(operatorType(e.op), level), e.lhs, scope, level, e.place);
      return inferArgument(partial, e.rhs, scope, level, e.place);
    }
    case 'call': return inferArgument(infer(e.callee, scope, level), e.argument, scope, level, e.place);
    case 'lambda': {
      const parameter = new Unknown(level);
      return arrow(parameter, infer(e.body, extend(scope, e.parameter, parameter), level));
    }
    case 'binding': {
      const itself = e.recursive ? new Unknown(level + 1) : null;
      const t = itself ? check(e.value, extend(scope, e.name, itself), level + 1, itself) : infer(e.value, scope, level + 1);
      for (const u of unknownsIn(t)) if (u.level > level) u.level = GENERIC;
      return infer(e.body, extend(scope, e.name, t), level);
    }
    case 'choice':
      check(e.test, scope, level, BOOL);
      return check(e.no, scope, level, infer(e.yes, scope, level));
    default: {
      const element = new Unknown(level), list = listOf(element);
      check(e.subject, scope, level, list);
      const empty = infer(e.empty, scope, level);
      return check(e.full, extend(extend(scope, e.first, element), e.others, list), level, empty);
    }
  }
}

// The empty list is null.
class Cell {
  constructor(first, others) { this.first = first; this.others = others; }
}
class Pair {
  constructor(first, second) { this.first = first; this.second = second; }
}
class Closure {
  constructor(code, scope, name) { this.code = code; this.scope = scope; this.name = name; }
}
const BUILTIN_VALUES = scopeOf({ not: x => !x, show: String, size: s => s.length, fst: p => p.first, snd: p => p.second });

function operate(e, a, b) {
  switch (e.op) {
    case '+': case '^': return a + b;
    case '-': return a - b;
    case '*': return a * b;
    case '==': return a === b;
    case '<': return a < b;
    case '<=': return a <= b;
    case '::': return new Cell(a, b);
    case ',': return new Pair(a, b);
  }
  if (b === 0) throw new Fault(e.place, 'division by zero');
  return e.op === '/' ? Math.floor(a / b) : a - b * Math.floor(a / b);
}

function evaluate(e, scope) {
  switch (e.kind) {
    case 'variable': return lookUp(scope, e.name);
    case 'constant': return e.value;
    case 'call': {
      const f = evaluate(e.callee, scope), x = evaluate(e.argument, scope);
      if (!(f instanceof Closure)) return f(x);
      return evaluate(f.code.body, extend(f.name === null ? f.scope : extend(f.scope, f.name, f), f.code.parameter, x));
    }
    case 'binary': {
      const a = evaluate(e.lhs, scope);
      if (e.op === '&&') return a && evaluate(e.rhs, scope);
      if (e.op === '||') return a || evaluate(e.rhs, scope);
      return operate(e, a, evaluate(e.rhs, scope));
    }
    case 'choice': return evaluate(evaluate(e.test, scope) ? e.yes : e.no, scope);
    case 'lambda': return new Closure(e, scope, null);
    case 'match': {
      const list = evaluate(e.subject, scope);
      if (list === null) return evaluate(e.empty, scope);
      return evaluate(e.full, extend(extend(scope, e.first, list.first), e.others, list.others));
    }
    case 'binding':
      return evaluate(e.body, extend(scope, e.name, e.recursive ? new Closure(e.value, scope, e.name) : evaluate(e.value, scope)));
    default: return null;
  }
}

function valueText(x) {
  if (x === null || x instanceof Cell) {
    const items = [];
    for (; x !== null; x = x.others) items.push(valueText(x.first));
    return `[${items.join(', ')}]`;
  }
  if (x instanceof Pair) return `(${valueText(x.first)}, ${valueText(x.second)})`;
  if (x instanceof Closure || typeof x === 'function') return '<fun>';
  return typeof x === 'string' ? `'${x}'` : String(x);
}

function outcome(source, n) {
  let stage = 'syntax';
  try {
    const e = new Parser(source).program();
    stage = 'type';
    const type = typeText(infer(e, BUILTIN_TYPES, 0));
    stage = 'run-time';
    return `${valueText(evaluate(e, extend(BUILTIN_VALUES, 'n', n)))} : ${type}`;
  } catch (fault) {
    if (fault instanceof Fault) return `${stage} error at ${fault.message}`;
    throw fault;
  }
}

function bench(size) {
  for (const [name, source] of Object.entries(SAMPLES)) {
    let digest = 0, text = '';
    for (let n = 0; n < size; n++) {
      text = outcome(source, n);
      for (let i = 0; i < text.length; i++) digest = (digest * 31 + text.charCodeAt(i)) % 1000003;
    }
    console.log(`${name} (${digest}): ${text}`);
  }
}

if (process.argv[2] === 'bench' && process.argv.length === 4) bench(Number(process.argv[3]));
else { console.error('usage: node twin.js bench SIZE'); process.exitCode = 1; }

const source = `(do (set total 0) (set n 1) (while (< n limit) (do (set x n) (while (< 1 x) (do
  (if (= (% x 2) 0) (set x (/ x 2)) (set x (+ (* 3 x) 1))) (set total (+ total 1)))) (set n (+ n 1)))) total)`;

function parse(tokens) {
  const token = tokens.shift();
  if (token !== "(") return isNaN(token) ? { kind: "var", name: token } : { kind: "lit", value: Number(token) };
  const op = tokens.shift(), xs = [];
  while (tokens[0] !== ")") xs.push(parse(tokens));
  tokens.shift();
  if (op === "do") return { kind: "block", body: xs };
  if (op === "set") return { kind: "assign", name: xs[0].name, value: xs[1] };
  if (op === "while") return { kind: "loop", test: xs[0], body: xs[1] };
  if (op === "if") return { kind: "branch", test: xs[0], yes: xs[1], no: xs[2] };
  return { kind: "binary", op, left: xs[0], right: xs[1] };
}
function evaluate(e, env) {
  if (e.kind === "lit") return e.value;
  if (e.kind === "var") return env.get(e.name);
  const a = evaluate(e.left, env), b = evaluate(e.right, env);
  switch (e.op) {
    case "+": return a + b;
    case "-": return a - b;
    case "*": return a * b;
    case "/": return a / b;
    case "%": return a - Math.floor(a / b) * b;
    case "<": return a < b;
    default: return a === b;
  }
}
function exec(s, env) {
  switch (s.kind) {
    case "assign": env.set(s.name, evaluate(s.value, env)); break;
    case "block": for (const each of s.body) exec(each, env); break;
    case "loop": while (evaluate(s.test, env)) exec(s.body, env); break;
    case "branch": exec(evaluate(s.test, env) ? s.yes : s.no, env); break;
    default: env.set("result", evaluate(s, env));
  }
}
const env = new Map([["limit", Number(process.argv[2])]]);
exec(parse(source.match(/[()]|[^\s()]+/g)), env);
console.log(String(env.get("result")));

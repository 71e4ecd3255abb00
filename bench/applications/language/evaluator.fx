// The evaluator of well-typed programs. A list is a chain of cells, and a closure keeps its scope.
@types;

builtin_values: scope_of("not show size fst snd", {?(x){-x}, str, len, ?(p){p.first}, ?(p){p.second}});

operate: ?(e, a, b){
  op: e.op;
  op="+": a+b,
  op="-": a-b,
  op="*": a*b,
  op="==": a=b,
  op="<": a<b,
  op="<=": a<=b,
  op="::": cell{first: a, others: b},
  op=",": pair{first: a, second: b},
  op="^": a+b,
  b=0: fail(e.place, "division by zero"),
  op="/": div(a, b),
  mod(a, b)};

evaluate_binary: ?(e, scope){
  a: evaluate(e.lhs, scope);
  is_err(a): a,
  e.op="&&": branch(a, e.rhs, constant{value: _false, place: e.place}, scope),
  e.op="||": branch(a, constant{value: _true, place: e.place}, e.rhs, scope),
  b: evaluate(e.rhs, scope);
  is_err(b): b,
  operate(e, a, b)};

branch: ?(test, yes, no, scope){is_err(test): test, test: evaluate(yes, scope), evaluate(no, scope)};

evaluate_call: ?(e, scope){
  f: evaluate(e.callee, scope);
  is_err(f): f,
  x: evaluate(e.argument, scope);
  is_err(x): x,
  type(f)="closure": evaluate(f.code.body, extend(f.scope, f.code.parameter, x)),
  type(f)="recursive": evaluate(f.code.body, extend(extend(f.scope, f.name, f), f.code.parameter, x)),
  f(x)};

evaluate_binding: ?(e, scope){
  e.recursive: evaluate(e.body, extend(scope, e.name, recursive{name: e.name, code: e.value, scope: scope})),
  value: evaluate(e.value, scope);
  is_err(value): value,
  evaluate(e.body, extend(scope, e.name, value))};

evaluate_match: ?(e, scope){
  list: evaluate(e.subject, scope);
  is_err(list): list,
  type(list)="empty": evaluate(e.empty, scope),
  evaluate(e.full, extend(extend(scope, e.first, list.first), e.others, list.others))};

evaluate: ?(e, scope){
  kind: type(e);
  kind="variable": look_up(scope, e.name),
  kind="constant": e.value,
  kind="call": evaluate_call(e, scope),
  kind="binary": evaluate_binary(e, scope),
  kind="choice": branch(evaluate(e.test, scope), e.yes, e.no, scope),
  kind="lambda": closure{code: e, scope: scope},
  kind="match": evaluate_match(e, scope),
  kind="binding": evaluate_binding(e, scope),
  empty{}};

elements: ?(list, found){type(list)="empty": found, elements(list.others, push(found, list.first))};

value_text: ?(x){
  kind: type(x);
  kind="cell"|(kind="empty"): "["+join(map(elements(x, {}), value_text), ", ")+"]",
  kind="pair": "("+value_text(x.first)+", "+value_text(x.second)+")",
  kind="closure"|(kind="recursive")|(kind="_func"): "<fun>",
  constant_text(x)};

run(the value and the type of a program whose input is n, or an error that names its stage): ?(source, n){
  e: parse(source);
  is_err(e): error("syntax error at "+message(e)),
  t: type_of(e);
  is_err(t): error("type error at "+message(t)),
  value: evaluate(e, extend(builtin_values, "n", n));
  is_err(value): error("run-time error at "+message(value)),
  value_text(value)+" : "+t};

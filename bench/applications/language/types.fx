// Type inference with polymorphic let, by unification and levels.
// The state has a link and a level for each unknown, and the type of the node that was inferred last.
@syntax;

GENERIC: 1000000;

named: ?(name, parts){known{name: name, parts: parts}};
int: named("int", {});
bool: named("bool", {});
string: named("string", {});
list_of: ?(t){named("list", {t})};
pair_of: ?(a, b){named("*", {a, b})};
arrow: ?(a, b){named("->", {a, b})};

// A scope is a chain of names, with types here and with values in the evaluator.
extend: ?(scope, name, value){entry{name: name, value: value, outer: scope}};
scope_of: ?(names, items){fold(zip(words(names), items), top{}, ?(scope, b){extend(scope, head(b), last(b))})};
look_up: ?(scope, name){type(scope)="top": 'unbound', scope.name=name: scope.value, look_up(scope.outer, name)};

// The first two unknowns are generic, for the types of the built-in names.
alpha: unknown{id: 0};
beta: unknown{id: 1};
first_state: state{links: {free{}, free{}}, levels: {GENERIC, GENERIC}, result: int};

projections: {arrow(pair_of(alpha, beta), alpha), arrow(pair_of(alpha, beta), beta)};
builtin_types:
  scope_of("n not show size fst snd", {int, arrow(bool, bool), arrow(int, string), arrow(string, int)}+projections);

operator_type: ?(op){
  op="::": arrow(alpha, arrow(list_of(alpha), list_of(alpha))),
  op=",": arrow(alpha, arrow(beta, pair_of(alpha, beta))),
  op="^": arrow(string, arrow(string, string)),
  op="&&"|(op="||"): arrow(bool, arrow(bool, bool)),
  op="=="|(op="<")|(op="<="): arrow(int, arrow(int, bool)),
  arrow(int, arrow(int, int))};

giving: ?(s, t){s.{result: t}};
fresh: ?(s, level){s.{links: push(s.links, free{}), levels: push(s.levels, level), result: unknown{id: len(s.links)}}};

resolve: ?(links, t){type(t)="known": t, type(at(links, t.id))="free": t, resolve(links, at(links, t.id))};

unknowns_in: ?(links, found, t){
  r: resolve(links, t);
  type(r)="known": fold(r.parts, found, unknowns_in(links)),
  find(found, r.id)<0: push(found, r.id),
  found};

bind: ?(s, id, t){
  inside: unknowns_in(s.links, {}, t);
  find(inside, id)>=0: 'infinite type',
  lowered: fold(inside, s.levels, ?(level, levels, i){update(levels, i, min(level))}(at(s.levels, id)));
  s.{links: set(s.links, id, t), levels: lowered}};

unify: ?(s, x, y){
  is_err(s): s,
  a: resolve(s.links, x);
  b: resolve(s.links, y);
  type(a)="unknown"&same(a, b): s,
  type(a)="unknown": bind(s, a.id, b),
  type(b)="unknown": bind(s, b.id, a),
  a.name/=b.name: 'type mismatch',
  fold(zip(a.parts, b.parts), s, ?(s, both){unify(s, head(both), last(both))})};

type_text(unknowns get letters in the order of the ids): ?(links, ids, least, t){
  r: resolve(links, t);
  type(r)="unknown": unknown_text(find(ids, r.id)),
  part: type_text(links, ids);
  r.name="->": bracket_if(least>0, part(1, head(r.parts))+" -> "+part(0, last(r.parts))),
  r.name="*": bracket_if(least>1, part(2, head(r.parts))+" * "+part(2, last(r.parts))),
  r.name="list": part(2, head(r.parts))+" list",
  r.name};

unknown_text: ?(i){i<26: "'"+chr(ord("a")+i), "'t"+str(i)};
describe: ?(links, t){type_text(links, unknowns_in(links, {}, t), 0, t)};

require(the state in which the last type is the wanted one): ?(s, wanted, place){
  is_err(s): s,
  unified: unify(s, wanted, s.result);
  -is_err(unified): unified,
  text: type_text(s.links, fold({wanted, s.result}, {}, unknowns_in(s.links)), 0);
  fail(place, message(unified)+": expected "+text(wanted)+", found "+text(s.result))};

generalise: ?(s, level, t){
  mark: ?(level, levels, id){at(levels, id)>level: set(levels, id, GENERIC), levels};
  s.{levels: fold(unknowns_in(s.links, {}, t), s.levels, mark(level))}};

substitute: ?(links, generic, first, t){
  r: resolve(links, t);
  type(r)="known": named(r.name, map(r.parts, substitute(links, generic, first))),
  i: find(generic, r.id);
  i<0: r,
  unknown{id: first+i}};

instantiate: ?(s, level, t){
  generic: filter(unknowns_in(s.links, {}, t), ?(levels, id){at(levels, id)=GENERIC}(s.levels));
  len(generic)=0: giving(s, t),
  copy: substitute(s.links, generic, len(s.links), t);
  giving(fold(generic, s, ?(level, s, id){fresh(s, level)}(level)), copy)};

check: ?(s, scope, level, e, wanted){require(infer(s, scope, level, e), wanted, e.place)};

infer_argument(applies the last type to an argument): ?(s, scope, level, argument, place){
  is_err(s): s,
  f: resolve(s.links, s.result);
  type(f)="known"&same(f.name, "->"): giving(check(s, scope, level, argument, head(f.parts)), last(f.parts)),
  type(f)="known": fail(place, "a value of type "+describe(s.links, f)+" is not a function"),
  from: fresh(s, level);
  to: fresh(from, level);
  infer_argument(giving(bind(to, f.id, arrow(from.result, to.result)), f), scope, level, argument, place)};

infer_variable: ?(s, scope, level, e){
  t: look_up(scope, e.name);
  is_err(t): fail(e.place, e.name+" is not defined"),
  instantiate(s, level, t)};

infer_lambda: ?(s, scope, level, e){
  parameter: fresh(s, level);
  body: infer(parameter, extend(scope, e.parameter, parameter.result), level, e.body);
  giving(body, arrow(parameter.result, body.result))};

infer_definition: ?(s, scope, level, e){
  -e.recursive: infer(s, scope, level+1, e.value),
  itself: fresh(s, level+1);
  check(itself, extend(scope, e.name, itself.result), level+1, e.value, itself.result)};

infer_binding: ?(s, scope, level, e){
  value: infer_definition(s, scope, level, e);
  is_err(value): value,
  infer(generalise(value, level, value.result), extend(scope, e.name, value.result), level, e.body)};

infer_choice: ?(s, scope, level, e){
  yes: infer(check(s, scope, level, e.test, bool), scope, level, e.yes);
  check(yes, scope, level, e.no, yes.result)};

infer_match: ?(s, scope, level, e){
  element: fresh(s, level);
  list: list_of(element.result);
  empty: infer(check(element, scope, level, e.subject, list), scope, level, e.empty);
  check(empty, extend(extend(scope, e.first, element.result), e.others, list), level, e.full, empty.result)};

infer_binary: ?(s, scope, level, e){
  operator: instantiate(s, level, operator_type(e.op));
  infer_argument(infer_argument(operator, scope, level, e.lhs, e.place), scope, level, e.rhs, e.place)};

constant_type: ?(x){type(x)="_num": int, type(x)="_str": string, bool};

infer: ?(s, scope, level, e){
  is_err(s): s,
  kind: type(e);
  kind="constant": giving(s, constant_type(e.value)),
  kind="variable": infer_variable(s, scope, level, e),
  kind="nil": instantiate(s, level, list_of(alpha)),
  kind="binary": infer_binary(s, scope, level, e),
  kind="call": infer_argument(infer(s, scope, level, e.callee), scope, level, e.argument, e.place),
  kind="lambda": infer_lambda(s, scope, level, e),
  kind="binding": infer_binding(s, scope, level, e),
  kind="choice": infer_choice(s, scope, level, e),
  infer_match(s, scope, level, e)};

type_of: ?(e){
  s: infer(first_state, builtin_types, 0, e);
  is_err(s): s,
  describe(s.links, s.result)};

signatures(a line for each outermost definition, and one for the result): ?(s, scope, e){
  is_err(e): e,
  type(e)/="binding": ?(s){is_err(s): s, {"- : "+describe(s.links, s.result)}}(infer(s, scope, 0, e)),
  value: infer_definition(s, scope, 0, e);
  is_err(value): value,
  {e.name+" : "+describe(value.links, value.result)}
    +signatures(generalise(value, 0, value.result), extend(scope, e.name, value.result), e.body)};

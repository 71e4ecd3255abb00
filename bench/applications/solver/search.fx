// Propagation to a fixed point, and depth-first search with branch and bound.
// A domain is a sorted list of values, and a store holds one for each variable.

scope(the variables of a constraint):
  ?(c){type(c)="distinct": map(c.items, ?(x){x.var}), type(c)="allowed": c.vars, map(c.terms, ?(t){t.var})};

watchers_of(for each variable, the constraints that mention it): ?(m){
  watch: ?(constraints, lists, i){
    fold(scope(at(constraints, i)), lists, ?(i, lists, v){update(lists, v, flip(push, i))}(i))};
  for(0, len(m.constraints), repeat({}, len(m.names)), watch(m.constraints))};

wake: ?(s, i){at(s.queued, i): s, s.{queue: push(s.queue, i), queued: set(s.queued, i, _true)}};

narrow(the store with a part of a variable's domain): ?(p, s, v, domain){
  len(domain)=0: s.{failed: _true},
  len(domain)=len(at(s.domains, v)): s,
  fold(at(p.watchers, v), s.{domains: set(s.domains, v, domain)}, wake)};

keep: ?(p, s, v, test){narrow(p, s, v, filter(at(s.domains, v), test))};
exclude: ?(p, s, v, value){find(at(s.domains, v), value)<0: s, keep(p, s, v, ?(value, x){x/=value}(value))};
settled: ?(domains, v){len(at(domains, v))=1};

least: ?(domains, t){t.factor>0: t.factor*head(at(domains, t.var)), t.factor*last(at(domains, t.var))};
greatest: ?(domains, t){t.factor>0: t.factor*last(at(domains, t.var)), t.factor*head(at(domains, t.var))};

tighten: ?(p, slack, s, t){
  most: least(s.domains, t)+slack;
  greatest(s.domains, t)<=most: s,
  keep(p, s, t.var, ?(factor, most, x){factor*x<=most}(t.factor, most))};

revise_bounded: ?(p, s, c){
  slack: c.limit-sum(map(c.terms, least(s.domains)));
  slack<0: s.{failed: _true},
  fold(c.terms, s, tighten(p, slack))};

revise_unequal: ?(p, s, c){
  open: filter(c.terms, ?(domains, t){-settled(domains, t.var)}(s.domains));
  len(open)>1: s,
  rest: c.limit-sum(map(c.terms, least(s.domains)));
  len(open)=0: s.{failed: rest=0},
  t: head(open);
  exclude(p, s, t.var, (rest+least(s.domains, t))/t.factor)};

spread(takes the value of a settled item from the others): ?(p, items, s, i){
  item: at(items, i);
  s.failed|-settled(s.domains, item.var): s,
  strike: ?(p, items, i, value, s, j){j=i: s, exclude(p, s, at(items, j).var, value-at(items, j).offset)};
  for(0, len(items), s, strike(p, items, i, head(at(s.domains, item.var))+item.offset))};

row_fits: ?(domains, vars, row){
  all(range(0, len(vars)), ?(domains, vars, row, i){find(at(domains, at(vars, i)), at(row, i))>=0}(
    domains, vars, row))};

revise_allowed: ?(p, s, c){
  rows: filter(c.rows, row_fits(s.domains, c.vars));
  supported: ?(rows, i, x){any(rows, ?(i, x, row){at(row, i)=x}(i, x))};
  for(0, len(c.vars), s, ?(p, vars, test, s, i){keep(p, s, at(vars, i), test(i))}(p, c.vars, supported(rows)))};

revise: ?(p, s, c){
  type(c)="bounded": revise_bounded(p, s, c),
  type(c)="unequal": revise_unequal(p, s, c),
  type(c)="distinct": for(0, len(c.items), s, spread(p, c.items)),
  revise_allowed(p, s, c)};

propagate: ?(p, s){
  s.failed|(len(s.queue)=0): s,
  i: head(s.queue);
  next: s.{queue: tail(s.queue), queued: set(s.queued, i, _false), revisions: s.revisions+1};
  propagate(p, revise(p, next, at(p.constraints, i)))};

new_store: ?(p, domains){
  store{domains: domains, queue: {}, queued: repeat(_false, len(p.constraints)), failed: _false, revisions: 0}};

problem_of: ?(m){problem{constraints: m.constraints, watchers: watchers_of(m), goal: m.goal, target: m.target}};
root_store: ?(p, domains){for(0, len(p.constraints), new_store(p, domains), wake)};

branch_variable(the open variable with the fewest values, or -1): ?(domains){
  for(0, len(domains), -1, ?(domains, best, v){
    settled(domains, v): best,
    best<0: v,
    len(at(domains, v))<len(at(domains, best)): v,
    best}(domains))};

improving(the store without the values of the target that are no better than the best so far): ?(p, s, found){
  p.target<0|(found.solutions=0): s,
  best: at(found.best, p.target);
  p.goal="minimize": keep(p, s, p.target, ?(best, x){x<best}(best)),
  keep(p, s, p.target, ?(best, x){x>best}(best))};

try_value: ?(p, domains, v, found, value){
  p.goal="satisfy"&(found.solutions>0): found,
  explore(p, narrow(p, new_store(p, domains), v, {value}), found)};

value_order: ?(p, domain){p.goal="maximize": reverse(domain), domain};

explore: ?(p, start, before){
  s: propagate(p, improving(p, start, before));
  found: before.{nodes: before.nodes+1, revisions: before.revisions+s.revisions};
  s.failed: found.{failures: found.failures+1},
  v: branch_variable(s.domains);
  v<0: found.{solutions: found.solutions+1, best: map(s.domains, head)},
  fold(value_order(p, at(s.domains, v)), found, try_value(p, s.domains, v))};

solve: ?(m){
  is_err(m): m,
  p: problem_of(m);
  explore(p, root_store(p, m.domains), outcome{solutions: 0, nodes: 0, failures: 0, revisions: 0, best: {}})};

total_of: ?(assignment, terms){sum(map(terms, ?(assignment, t){t.factor*at(assignment, t.var)}(assignment)))};

holds(whether an assignment meets a constraint, without the propagators): ?(assignment, c){
  type(c)="bounded": total_of(assignment, c.terms)<=c.limit,
  type(c)="unequal": total_of(assignment, c.terms)/=c.limit,
  type(c)="allowed": find(c.rows, map(c.vars, at(assignment)))>=0,
  seen: dict(map(c.items, ?(assignment, x){{at(assignment, x.var)+x.offset, _true}}(assignment)));
  len(seen)=len(c.items)};

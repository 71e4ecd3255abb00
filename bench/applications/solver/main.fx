// A finite-domain constraint solver: the command line, its reports and the benchmark.
@parser;
@search;
@models;

usage: "usage: main.fx bench SIZE | solve MODEL | print MODEL | analyse MODEL"+nl+"MODEL is a file, or one of "
  +join(keys(generators), ", ")+" with an optional seed";

tally: ?(generate, totals, seed){
  m: parse_model(generate(seed));
  r: solve(m);
  is_err(r): r,
  r.solutions>0&-all(m.constraints, holds(r.best)): error("a wrong solution for seed "+str(seed)),
  totals.{
    solutions: totals.solutions+r.solutions,
    nodes: totals.nodes+r.nodes,
    failures: totals.failures+r.failures,
    revisions: totals.revisions+r.revisions,
    digest: fold(r.best, totals.digest, ?(h, x){mod(h*31+x, 1000003)})}};

bench_family: ?(size, name){
  t: for(0, size, totals{solutions: 0, nodes: 0, failures: 0, revisions: 0, digest: 0}, tally(get(generators, name)));
  print(name+": "+effort(t)+", digest "+str(t.digest))};

effort: ?(r){
  str(r.solutions)+" solutions, "+str(r.nodes)+" nodes, "+str(r.failures)+" failures, "+str(r.revisions)+" revisions"};

bench: ?(size){
  is_err(size): error("SIZE must be a number"),
  each(keys(generators), bench_family(size))
    +each(faulty_models, ?(source){print("rejected: "+message(parse_model(source)))})};

solution_report: ?(m){
  r: solve(m);
  r.solutions=0: "unsatisfiable"+nl+effort(r),
  join(push(map(zip(m.names, r.best), ?(pair){head(pair)+" = "+str(last(pair))}), effort(r)), nl)};

range_text: ?(domain){str(head(domain))+".."+str(last(domain))};
domain_text: ?(domain){len(domain)>2&(last(domain)-head(domain)<len(domain)): range_text(domain), show(domain)};
goal_text: ?(m){m.target<0: m.goal, m.goal+" "+at(m.names, m.target)};

model_text(the model with every comparison in its normal form): ?(m){
  vars: map(zip(m.names, m.domains), ?(pair){head(pair)+" in "+range_text(last(pair))});
  join(push(vars+map(m.constraints, constraint_text(m.names)), goal_text(m)), nl)};

search_space: ?(domains){"10^"+fixed(sum(map(domains, ?(d){log(len(d))/log(10)})), 1)};

analysis(what propagation alone finds out): ?(m){
  p: problem_of(m);
  s: propagate(p, root_store(p, m.domains));
  kinds: fold(m.constraints, dict({}), ?(counts, c){update_or(counts, type(c), 0, ?(n){n+1})});
  counts: map(keys(kinds), ?(kinds, k){str(get(kinds, k))+" "+k}(kinds));
  unused: filter(range(0, len(m.names)), ?(watchers, v){len(at(watchers, v))=0}(p.watchers));
  summary: {join({str(len(m.names))+" variables"}+counts, ", ")}
    +map(unused, ?(names, v){"warning: no constraint mentions "+at(names, v)}(m.names));
  s.failed: join(push(summary, "propagation shows that there is no solution"), nl),
  domains: map(zip(m.names, s.domains), ?(pair){"  "+head(pair)+" in "+domain_text(last(pair))});
  join(
    push(summary, "search space "+search_space(m.domains)+", after propagation "+search_space(s.domains))+domains, nl)};

reports: dict({{"solve", solution_report}, {"print", model_text}, {"analyse", analysis}});

load: ?(name, seed){
  has(generators, name): parse_model(get(generators, name)(seed)),
  source: fgets(name);
  is_err(source): source,
  m: parse_model(source);
  is_err(m): error(name+":"+message(m)),
  m};

main: ?(args){
  len(args)<2: error(usage),
  head(args)="bench": bench(num(at(args, 1))),
  -has(reports, head(args)): error(usage),
  seed: num(get_or(args, 2, "0"));
  is_err(seed): error("the seed must be a number"),
  m: load(at(args, 1), seed);
  is_err(m): m,
  get(reports, head(args))(m)};

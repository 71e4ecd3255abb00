// A small typed language: the command line and the benchmark.
@evaluator;
@samples;

usage: "usage: main.fx bench SIZE | run PROGRAM [N] | types PROGRAM | format PROGRAM"+nl+"PROGRAM is a file, or one of "
  +join(keys(samples), ", ");

outcome: ?(r){is_err(r): message(r), r};
digest: ?(h, text){fold(chars(text), h, ?(h, c){mod(h*31+ord(c), 1000003)})};

bench_sample(runs a sample from its text for each input below the size): ?(size, name){
  outcomes: map(tabulate(size, run(get(samples, name))), outcome);
  print(name+" ("+str(fold(outcomes, 0, digest))+"): "+last(outcomes))};

bench: ?(size){
  size>=1&(size=floor(size)): each(keys(samples), bench_sample(size)),
  error("SIZE must be a whole number from 1 up")};

load: ?(name){has(samples, name): get(samples, name), fgets(name)};

main: ?(args){
  len(args)<2: error(usage),
  command: head(args);
  command="bench": bench(or_else(num(at(args, 1)), 0)),
  find(words("run types format"), command)<0: error(usage),
  source: load(at(args, 1));
  is_err(source): source,
  command="types": join(signatures(first_state, builtin_types, parse(source)), nl),
  command="format": layout(parse(source), 0, nl),
  n: num(get_or(args, 2, "0"));
  is_err(n): error("N must be a number"),
  run(source, n)};

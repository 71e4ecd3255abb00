// Deterministic text from a grammar. A rule is a line `name = choice | choice`, whose words are
// literal, or `<rule>`, or `<#>` for a number, or `</>` for a line end. The first rule is the start.

MAX_NESTING: 200;

default_grammar: "# Prose mixed with the lines of a log.
text = <sentence> | <sentence> <sentence> </> | <entry> </>
sentence = <subject> <verb> <object> . | <subject> <verb> <object> <place> . | when <subject> <verb> <object> , <sentence>
subject = the <noun> | the <quality> <noun> | every <noun> | no <quality> <noun> <place>
object = a <noun> | some <quality> <noun> | <#> of them | the <noun> and <object>
place = near the <noun> | under a <quality> <noun> | behind gate <#> | in the morning | after dark
noun = river | engine | harbour | letter | mountain | signal | garden | window | bridge | market | lantern | orchard
quality = quiet | broken | distant | yellow | narrow | ancient | restless | frozen | hollow
verb = follows | carries | hides | measures | repairs | remembers | crosses | watches
entry = <level> request <#> from node <#> took <#> ms | <level> cache <state> for key <#> | <level> worker <#> is <state>
level = [info] | [info] | [debug] | [warning] | [error]
state = ready | stale | missing | busy";

at_line: ?(line, text){error("line "+str(line)+": "+text)};

parse_symbol: ?(word){
  word="<#>": figure{},
  word="</>": literal{text: nl},
  len(word)>2&(head(word)="<")&(last(word)=">"): call{name: slice(word, 1, len(word)-1)},
  literal{text: word+" "}};

parse_rule: ?(rows, rules, i){
  text: trim(at(rows, i));
  is_err(rules)|(text="")|(slice(text, 0, 1)="#"): rules,
  mark: find(text, "=");
  mark<0: at_line(i+1, "expected '=' after the name of the rule"),
  name: trim(slice(text, 0, mark));
  len(words(name))/=1: at_line(i+1, "a rule needs a name of one word"),
  has(rules, name): at_line(i+1, name+" is already defined on line "+str(get(rules, name).line)),
  choices: map(split(slice(text, mark+1, len(text)), "|"), ?(choice){map(words(choice), parse_symbol)});
  empty: find(map(choices, len), 0);
  empty>=0: at_line(i+1, "choice "+str(empty+1)+" of "+name+" is empty"),
  put(rules, name, rule{line: i+1, choices: choices})};

check_rule: ?(rules, r){
  calls: filter(flatten(r.choices), ?(s){type(s)="call"});
  unknown: filter(calls, ?(rules, s){-has(rules, s.name)}(rules));
  len(unknown)>0: at_line(r.line, "there is no rule "+head(unknown).name),
  ""};

parse_grammar: ?(source){
  rows: lines(source);
  rules: for(0, len(rows), dict({}), parse_rule(rows));
  is_err(rules): rules,
  len(rules)=0: error("the grammar has no rules"),
  checked: each(values(rules), check_rule(rules));
  is_err(checked): checked,
  rules};

next_seed: ?(seed){mod(seed*48271, 2147483647)};

expand: ?(rules, depth, w, symbol){
  is_err(w): w,
  type(symbol)="literal": w.{text: w.text+symbol.text},
  seed: next_seed(w.seed);
  type(symbol)="figure": writing{text: w.text+str(mod(seed, 1000))+" ", seed: seed},
  r: get(rules, symbol.name);
  depth>MAX_NESTING: at_line(r.line, symbol.name+" nests too deeply"),
  fold(at(r.choices, mod(seed, len(r.choices))), w.{seed: seed}, expand(rules, depth+1))};

write_until: ?(rules, start, size, w){
  is_err(w): w,
  len(w.text)>=size: slice(w.text, 0, size),
  write_until(rules, start, size, expand(rules, 0, w, start))};

generate(a text of that many characters): ?(rules, seed, size){
  is_err(rules): rules,
  write_until(rules, call{name: head(keys(rules))}, size, writing{text: "", seed: seed})};

// The model language: a lexer, a parser that resolves names as it goes, and a printer.
// Statements are `var x, q[4] in 1..9;`, `alldiff(x, q[0] + 1);`, `2*x - q[1] <= 7;`, `table(x, y) (1, 2), (2, 3);` and a goal.

MAX_DOMAIN: 10000;
symbols: {"..", "<=", ">=", "!=", "<", ">", "=", "+", "-", "*", ",", ";", "(", ")", "[", "]"};
keywords: words("var in alldiff table satisfy count minimize maximize");

fail_at: ?(line, column, text){error(str(line)+":"+str(column)+": "+text)};
fail: ?(t, text){fail_at(t.line, t.column, text)};

is_digit: ?(c){c>="0"&(c<="9")};
is_letter: ?(c){c>="a"&(c<="z")|(c>="A"&(c<="Z"))|(c="_")};
is_name_part: ?(c){is_letter(c)|is_digit(c)};

skip: ?(text, i, test){i>=len(text): i, test(at(text, i)): skip(text, i+1, test), i};

token_at: ?(text, line, i){
  c: at(text, i);
  is_digit(c): token{kind: "number", text: slice(text, i, skip(text, i, is_digit)), line: line, column: i+1},
  is_letter(c): token{kind: "name", text: slice(text, i, skip(text, i, is_name_part)), line: line, column: i+1},
  find(symbols, slice(text, i, i+2))>=0: token{kind: "symbol", text: slice(text, i, i+2), line: line, column: i+1},
  find(symbols, c)>=0: token{kind: "symbol", text: c, line: line, column: i+1},
  fail_at(line, i+1, "unexpected character '"+c+"'")};

lex_line: ?(tokens, text, line, i){
  is_err(tokens)|(i>=len(text)): tokens,
  at(text, i)="#": tokens,
  at(text, i)=" "|(at(text, i)=tab): lex_line(tokens, text, line, i+1),
  t: token_at(text, line, i);
  is_err(t): t,
  lex_line(push(tokens, t), text, line, i+len(t.text))};

lex: ?(source){
  rows: lines(source);
  tokens: for(0, len(rows), {}, ?(rows, tokens, i){lex_line(tokens, at(rows, i), i+1, 0)}(rows));
  push(tokens, token{kind: "end", text: "end of input", line: len(rows)+1, column: 1})};

// A parser takes the model so far and the tokens that are left, and gives a value with the rest, or an error.
done: ?(value, rest){parsed{value: value, rest: rest}};
sees: ?(ts, text){head(ts).text=text};
expected: ?(ts, what){fail(head(ts), "expected "+what+", found '"+head(ts).text+"'")};
expect: ?(ts, text){is_err(ts): ts, sees(ts, text): tail(ts), expected(ts, "'"+text+"'")};
closed: ?(r, text){
  rest: expect(r.rest, text);
  is_err(rest): rest,
  r.{rest: rest}};

separated(items with commas between them): ?(item, items, ts){
  is_err(ts): ts,
  r: item(ts);
  is_err(r): r,
  sees(r.rest, ","): separated(item, push(items, r.value), tail(r.rest)),
  done(push(items, r.value), r.rest)};

bracketed: ?(item, ts){closed(separated(item, {}, expect(ts, "(")), ")")};

integer: ?(ts){
  is_err(ts): ts,
  sees(ts, "-"): ?(r){r.{value: -r.value}}(integer(tail(ts))),
  head(ts).kind="number": done(num(head(ts).text), tail(ts)),
  expected(ts, "a number")};

indexed_name(a name with its index, or with -1 if it has none): ?(ts){
  t: head(ts);
  t.kind/="name"|(find(keywords, t.text)>=0): expected(ts, "a name"),
  -sees(tail(ts), "["): done(reference{token: t, index: -1}, tail(ts)),
  r: closed(integer(tail(tail(ts))), "]");
  r.{value: reference{token: t, index: r.value}}};

full_name: ?(name, index){index<0: name, name+"["+str(index)+"]"};

variable: ?(m, ts){
  r: indexed_name(ts);
  is_err(r): r,
  name: full_name(r.value.token.text, r.value.index);
  has(m.index, name): done(get(m.index, name), r.rest),
  fail(head(ts), "unknown variable "+name)};

shifted_variable: ?(m, ts){
  v: variable(m, ts);
  is_err(v): v,
  sees(v.rest, "+"): with_offset(v.value, integer(tail(v.rest))),
  sees(v.rest, "-"): with_offset(v.value, integer(v.rest)),
  done(shifted{var: v.value, offset: 0}, v.rest)};

with_offset: ?(var, r){r.{value: shifted{var: var, offset: r.value}}};

add_term: ?(form, factor, v){
  is_err(v): v,
  done(form.{factors: put(form.factors, v.value, get_or(form.factors, v.value, 0)+factor)}, v.rest)};

parse_term: ?(m, form, sign, ts){
  sees(ts, "-"): parse_term(m, form, -sign, tail(ts)),
  head(ts).kind/="number": add_term(form, sign, variable(m, ts)),
  n: sign*num(head(ts).text);
  sees(tail(ts), "*"): add_term(form, n, variable(m, tail(tail(ts)))),
  done(form.{constant: form.constant+n}, tail(ts))};

parse_sum(adds a sum, times the sign, to a linear form): ?(m, form, sign, ts){
  r: parse_term(m, form, sign, ts);
  is_err(r): r,
  sees(r.rest, "+"): parse_sum(m, r.value, sign, tail(r.rest)),
  sees(r.rest, "-"): parse_sum(m, r.value, sign, r.rest),
  r};

terms_of: ?(form, sign){
  terms: map(keys(form.factors), ?(factors, sign, v){term{factor: sign*get(factors, v), var: v}}(form.factors, sign));
  filter(terms, ?(t){t.factor/=0})};

at_most: ?(form, sign, gap){bounded{terms: terms_of(form, sign), limit: -sign*form.constant-gap}};

relate(the constraints that compare a form with zero): ?(form, relation){
  relation="<=": {at_most(form, 1, 0)},
  relation="<": {at_most(form, 1, 1)},
  relation=">=": {at_most(form, -1, 0)},
  relation=">": {at_most(form, -1, 1)},
  relation="=": {at_most(form, 1, 0), at_most(form, -1, 0)},
  {unequal{terms: terms_of(form, 1), limit: -form.constant}}};

constrain: ?(m, constraints, rest){done(m.{constraints: m.constraints+constraints}, rest)};

comparison: ?(m, ts){
  lhs: parse_sum(m, linear{factors: dict({}), constant: 0}, 1, ts);
  is_err(lhs): lhs,
  relation: head(lhs.rest).text;
  find({"<=", "<", ">=", ">", "=", "!="}, relation)<0: expected(lhs.rest, "a comparison"),
  rhs: parse_sum(m, lhs.value, -1, tail(lhs.rest));
  is_err(rhs): rhs,
  constrain(m, relate(rhs.value, relation), rhs.rest)};

add_variable: ?(t, domain, m, index){
  is_err(m): m,
  name: full_name(t.text, index);
  has(m.index, name): fail(t, name+" is declared twice"),
  m.{index: put(m.index, name, len(m.names)), names: push(m.names, name), domains: push(m.domains, domain)}};

declare: ?(domain, m, ref){
  ref.index<0: add_variable(ref.token, domain, m, -1),
  for(0, ref.index, m, add_variable(ref.token, domain))};

declaration: ?(m, ts){
  names: closed(separated(indexed_name, {}, ts), "in");
  low: closed(integer(names.rest), "..");
  high: integer(low.rest);
  is_err(high): high,
  low.value>high.value: fail(head(names.rest), "the range is empty"),
  high.value-low.value>=MAX_DOMAIN: fail(head(names.rest), "the range has over "+str(MAX_DOMAIN)+" values"),
  declared: fold(names.value, m, declare(range(low.value, high.value+1)));
  is_err(declared): declared,
  done(declared, high.rest)};

all_different: ?(m, ts){
  r: bracketed(shifted_variable(m), ts);
  is_err(r): r,
  constrain(m, {distinct{items: r.value}}, r.rest)};

table_row: ?(width, ts){
  r: bracketed(integer, ts);
  is_err(r): r,
  len(r.value)=width: r,
  fail(head(ts), "the row has "+str(len(r.value))+" values for "+str(width)+" variables")};

table_of_rows: ?(m, ts){
  vars: bracketed(variable(m), ts);
  rows: separated(table_row(len(vars.value)), {}, vars.rest);
  is_err(rows): rows,
  constrain(m, {allowed{vars: vars.value, rows: rows.value}}, rows.rest)};

objective: ?(m, goal, r){is_err(r): r, done(m.{goal: goal, target: r.value}, r.rest)};

statement: ?(m, ts){
  word: head(ts).text;
  word="var": declaration(m, tail(ts)),
  word="alldiff": all_different(m, tail(ts)),
  word="table": table_of_rows(m, tail(ts)),
  word="satisfy"|(word="count"): done(m.{goal: word}, tail(ts)),
  word="minimize"|(word="maximize"): objective(m, word, variable(m, tail(ts))),
  comparison(m, ts)};

statements: ?(m, ts){
  head(ts).kind="end": m,
  r: closed(statement(m, ts), ";");
  is_err(r): r,
  statements(r.value, r.rest)};

parse_model: ?(source){
  is_err(source): source,
  tokens: lex(source);
  is_err(tokens): tokens,
  statements(model{names: {}, index: dict({}), domains: {}, constraints: {}, goal: "satisfy", target: -1}, tokens)};

signed: ?(n){n<0: " - "+str(-n), n>0: " + "+str(n), ""};
term_text: ?(names, t){t.factor=1: at(names, t.var), str(t.factor)+"*"+at(names, t.var)};
sum_text: ?(names, terms){len(terms)=0: "0", replace(join(map(terms, term_text(names)), " + "), "+ -", "- ")};
tuple_text: ?(xs){"("+join(map(xs, str), ", ")+")"};

constraint_text: ?(names, c){
  type(c)="bounded": sum_text(names, c.terms)+" <= "+str(c.limit),
  type(c)="unequal": sum_text(names, c.terms)+" != "+str(c.limit),
  type(c)="distinct": "alldiff"+tuple_text(map(c.items, ?(names, x){at(names, x.var)+signed(x.offset)}(names))),
  "table"+tuple_text(map(c.vars, at(names)))+" "+join(map(c.rows, tuple_text), ", ")};

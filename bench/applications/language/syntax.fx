// The lexer, the parser and the printer of a small language in the manner of ML.

keywords: words("let rec in fun if then else match with true false");
symbols: words("-> :: == <= && || < + - * / % ^ = | , ( ) [ ]");
priorities: dict(zip(words("|| && == < <= :: ^ + - * / %"), {1, 2, 3, 3, 3, 4, 5, 5, 5, 6, 6, 6}));

fail: ?(place, text){error(str(place.line)+":"+str(place.column)+": "+text)};

is_digit: ?(c){c>="0"&(c<="9")};
is_letter: ?(c){c>="a"&(c<="z")|(c>="A"&(c<="Z"))|(c="_")};
skip: ?(text, i, test){i>=len(text): i, test(at(text, i)): skip(text, i+1, test), i};

token_at(the kind of a keyword or a symbol is its text): ?(text, i, place){
  c: at(text, i);
  is_digit(c): token{kind: "number", text: slice(text, i, skip(text, i, is_digit)), place: place},
  is_letter(c): word_token(slice(text, i, skip(text, i, ?(c){is_letter(c)|is_digit(c)})), place),
  c="'": string_token(text, i, skip(text, i+1, ?(c){c/="'"}), place),
  two: slice(text, i, i+2);
  find(symbols, two)>=0: token{kind: two, text: two, place: place},
  find(symbols, c)>=0: token{kind: c, text: c, place: place},
  fail(place, "unexpected character "+c)};

word_token: ?(word, place){
  find(keywords, word)>=0: token{kind: word, text: word, place: place},
  token{kind: "name", text: word, place: place}};

string_token: ?(text, start, end, place){
  end>=len(text): fail(place, "the string does not end"),
  token{kind: "string", text: slice(text, start, end+1), place: place}};

lex_line: ?(tokens, text, line, i){
  is_err(tokens)|(i>=len(text)): tokens,
  at(text, i)="#": tokens,
  at(text, i)=" "|(at(text, i)=tab): lex_line(tokens, text, line, i+1),
  t: token_at(text, i, place{line: line, column: i+1});
  is_err(t): t,
  lex_line(push(tokens, t), text, line, i+len(t.text))};

lex: ?(source){
  rows: lines(source);
  tokens: for(0, len(rows), {}, ?(rows, tokens, i){lex_line(tokens, at(rows, i), i+1, 0)}(rows));
  push(tokens, token{kind: "end", text: "the end", place: place{line: len(rows)+1, column: 1}})};

// A parser takes the tokens that are left, and gives a node with the rest. It hands on an error, in either place.
done: ?(node, rest){is_err(rest): rest, parsed{node: node, rest: rest}};
sees: ?(ts, kind){head(ts).kind=kind};
expected: ?(ts, what){fail(head(ts).place, "expected "+what+", found "+head(ts).text)};
expect: ?(ts, kind){is_err(ts): ts, sees(ts, kind): tail(ts), expected(ts, kind)};
parse_name: ?(ts){done(head(ts).text, expect(ts, "name"))};

parse_function(parameters, then the mark, then the body): ?(ts, mark){
  is_err(ts): ts,
  -sees(ts, "name"): parse_expression(expect(ts, mark)),
  body: parse_function(tail(ts), mark);
  done(lambda{parameter: head(ts).text, body: body.node, place: head(ts).place}, body.rest)};

parse_let: ?(ts, recursive, place){
  name: parse_name(ts);
  value: parse_function(name.rest, "=");
  body: parse_expression(expect(value.rest, "in"));
  is_err(body): body,
  recursive&(type(value.node)/="lambda"): fail(place, "let rec must define a function"),
  done(binding{name: name.node, recursive: recursive, value: value.node, body: body.node, place: place}, body.rest)};

parse_if: ?(ts, place){
  test: parse_expression(ts);
  yes: parse_expression(expect(test.rest, "then"));
  no: parse_expression(expect(yes.rest, "else"));
  done(choice{test: test.node, yes: yes.node, no: no.node, place: place}, no.rest)};

parse_match: ?(ts, place){
  subject: parse_expression(ts);
  empty: parse_expression(fold({"with", "[", "]", "->"}, subject.rest, expect));
  first: parse_name(expect(empty.rest, "|"));
  others: parse_name(expect(first.rest, "::"));
  full: parse_expression(expect(others.rest, "->"));
  done(
    match{
      subject: subject.node,
      empty: empty.node,
      first: first.node,
      others: others.node,
      full: full.node,
      place: place},
    full.rest)};

parse_expression: ?(ts){
  is_err(ts): ts,
  t: head(ts);
  t.kind="let"&sees(tail(ts), "rec"): parse_let(tail(tail(ts)), _true, t.place),
  t.kind="let": parse_let(tail(ts), _false, t.place),
  t.kind="fun": parse_function(tail(ts), "->"),
  t.kind="if": parse_if(tail(ts), t.place),
  t.kind="match": parse_match(tail(ts), t.place),
  parse_operators(ts, 1)};

parse_operators: ?(ts, least){more_operators(more_arguments(parse_atom(ts)), least)};
right_priority: ?(op){op="::": get(priorities, op), get(priorities, op)+1};

more_operators: ?(lhs, least){
  is_err(lhs): lhs,
  t: head(lhs.rest);
  get_or(priorities, t.kind, 0)<least: lhs,
  rhs: parse_operators(tail(lhs.rest), right_priority(t.kind));
  more_operators(done(binary{op: t.kind, lhs: lhs.node, rhs: rhs.node, place: t.place}, rhs.rest), least)};

more_arguments: ?(f){
  is_err(f): f,
  find({"number", "string", "name", "true", "false", "(", "["}, head(f.rest).kind)<0: f,
  argument: parse_atom(f.rest);
  more_arguments(done(call{callee: f.node, argument: argument.node, place: f.node.place}, argument.rest))};

parse_elements: ?(ts, place){
  sees(ts, "]"): done(nil{place: place}, tail(ts)),
  first: parse_expression(ts);
  is_err(first): first,
  others: ?(ts, place){sees(ts, ","): parse_elements(tail(ts), place), done(nil{place: place}, expect(ts, "]"))}(
    first.rest, place);
  done(binary{op: "::", lhs: first.node, rhs: others.node, place: place}, others.rest)};

parse_bracket: ?(ts, place){
  first: parse_expression(ts);
  is_err(first): first,
  -sees(first.rest, ","): done(first.node, expect(first.rest, ")")),
  second: parse_expression(tail(first.rest));
  done(binary{op: ",", lhs: first.node, rhs: second.node, place: place}, expect(second.rest, ")"))};

parse_atom: ?(ts){
  t: head(ts);
  t.kind="number": done(constant{value: num(t.text), place: t.place}, tail(ts)),
  t.kind="string": done(constant{value: slice(t.text, 1, len(t.text)-1), place: t.place}, tail(ts)),
  t.kind="true"|(t.kind="false"): done(constant{value: t.kind="true", place: t.place}, tail(ts)),
  t.kind="name": done(variable{name: t.text, place: t.place}, tail(ts)),
  t.kind="(": parse_bracket(tail(ts), t.place),
  t.kind="[": parse_elements(tail(ts), t.place),
  expected(ts, "an expression")};

parse: ?(source){
  r: parse_expression(lex(source));
  done(r.node, expect(r.rest, "end")).node};

constant_text: ?(x){type(x)="_str": "'"+x+"'", type(x)="_bool": tail(str(x)), str(x)};
bracket_if: ?(test, text){test: "("+text+")", text};
let_word: ?(e){e.recursive: "let rec ", "let "};

layout(the text of a node, in brackets if it binds less tightly than its place needs): ?(e, least, margin){
  is_err(e): e,
  kind: type(e);
  kind="constant": constant_text(e.value),
  kind="variable": e.name,
  kind="nil": "[]",
  kind="call": bracket_if(least>7, layout(e.callee, 7, margin)+" "+layout(e.argument, 8, margin)),
  kind/="binary": bracket_if(least>0, layout_block(e, margin)),
  e.op=",": "("+layout(e.lhs, 0, margin)+", "+layout(e.rhs, 0, margin)+")",
  own: get(priorities, e.op);
  on_right: right_priority(e.op);
  bracket_if(least>own, layout(e.lhs, 2*own+1-on_right, margin)+" "+e.op+" "+layout(e.rhs, on_right, margin))};

layout_block: ?(e, margin){
  inner: margin+"  ";
  type(e)="lambda": "fun "+e.parameter+" -> "+layout(e.body, 0, margin),
  type(e)="binding": let_word(e)+e.name+" = "+layout(e.value, 0, inner)+" in"+margin+layout(e.body, 0, margin),
  type(e)="choice":
    "if "+layout(e.test, 0, inner)+inner+"then "+layout(e.yes, 0, inner)+inner+"else "+layout(e.no, 0, inner),
  "match "+layout(e.subject, 0, inner)+" with"+inner+"[] -> "+layout(e.empty, 0, inner)+inner+"| "+e.first+" :: "
    +e.others+" -> "+layout(e.full, 0, inner)};

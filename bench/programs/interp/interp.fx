// A tiny imperative language: tokenizer, s-expression parser, AST interpreter.
source: "
(do (set total 0) (set n 1)
  (while (< n limit)
    (do (set x n)
        (while (< 1 x)
          (do (if (= (% x 2) 0) (set x (/ x 2)) (set x (+ (* 3 x) 1)))
              (set total (+ total 1))))
        (set n (+ n 1))))
  total)";

tokens: ?(text){words(replace(replace(text,"("," ( "),")"," ) "))};

// parser: gives parsed{node,rest}
atom: ?(t){is_err(num(t)): var{name:t}, lit{value:num(t)}};
node: ?(op,xs){
  op="do": block{body:xs},
  op="set": assign{name:head(xs).name, value:at(xs,1)},
  op="while": loop{test:head(xs), body:at(xs,1)},
  op="if": branch{test:head(xs), yes:at(xs,1), no:at(xs,2)},
  binary{op:op, left:head(xs), right:at(xs,1)}};
more: ?(op,xs,p){items(op, push(xs,p.node), p.rest)};
items: ?(op,xs,ts){
  head(ts)=")": parsed{node:node(op,xs), rest:tail(ts)},
  more(op,xs,parse(ts))};
parse: ?(ts){
  head(ts)="(": items(at(ts,1), {}, slice(ts,2,len(ts))),
  parsed{node:atom(head(ts)), rest:tail(ts)}};

// expressions
apply: ?(op,a,b){
  op="+": a+b, op="-": a-b, op="*": a*b, op="/": a/b,
  op="%": mod(a,b), op="<": a<b, op="=": a=b,
  error("unknown operator "+op)};
eval: ?(e,env){
  type(e)="lit": e.value,
  type(e)="var": get(env,e.name),
  type(e)="binary": apply(e.op, eval(e.left,env), eval(e.right,env))};

// statements give the new environment
repeat_while: ?(s,env){eval(s.test,env): repeat_while(s, exec(s.body,env)), env};
exec: ?(s,env){
  type(s)="assign": put(env, s.name, eval(s.value,env)),
  type(s)="block": fold(s.body, env, flip(exec)),
  type(s)="loop": repeat_while(s,env),
  type(s)="branch": exec(choose(s,env),env),
  put(env,"result",eval(s,env))};
choose: ?(s,env){eval(s.test,env): s.yes, s.no};

main: ?(args){get(exec(parse(tokens(source)).node, dict({{"limit",num(head(args))}})), "result")}

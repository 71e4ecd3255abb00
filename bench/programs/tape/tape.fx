// A tape machine with eight instructions, which are parsed into a tree. The program is nested loops that count down.
source: ">++++++++[>++++++++[>++++++++[>+++[>++[-]<-]>>+<<<-]>>>>.<<<<<-]<-]<-";

parse: ?(text,body){
  text="": parsed{body:body, rest:text},
  c: head(text);
  c="]": parsed{body:body, rest:tail(text)},
  c="[": after_loop(parse(tail(text),{}), body),
  parse(tail(text), push(body, simple(c)))};
after_loop: ?(inner,body){parse(inner.rest, push(body, loop{body:inner.body}))};
simple: ?(c){c="+": add{by:1}, c="-": add{by:-1}, c=">": move{by:1}, c="<": move{by:-1}, emit{}};

grown: ?(m){m.place<len(m.cells): m, m.{cells:push(m.cells,0)}};
step: ?(m,op){
  type(op)="add": m.{cells:set(m.cells, m.place, at(m.cells,m.place)+op.by)},
  type(op)="move": grown(m.{place:m.place+op.by}),
  type(op)="loop": repeated(m,op.body),
  m.{check:mod(m.check*31+at(m.cells,m.place), 65521)}};
repeated: ?(m,body){at(m.cells,m.place)=0: m, repeated(fold(body,m,step), body)};

main: ?(args){repeated(machine{cells:{num(head(args))}, place:0, check:0}, parse(source,{}).body).check}

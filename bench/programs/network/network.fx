// A network of constraints between 300 variables. After each edit it finds which constraints must run, and runs them.
size: 300;

inputs: ?(c){type(c)="total": {c.left,c.right}, type(c)="scale": {c.source}, {}};
computed: ?(c,vars){
  type(c)="total": mod(at(vars,c.left).value+at(vars,c.right).value, 9973),
  type(c)="scale": mod(at(vars,c.source).value*c.factor+1, 9973),
  c.constant};

constraint: ?(i){
  i<4: fixed{output:i, constant:i},
  mod(i,3)=0: total{output:i, left:i-3, right:div(i,2)},
  scale{output:i, source:i-1-mod(i*i,4), factor:mod(i,7)+2}};
attach: ?(vars,c){
  fold(inputs(c), vars, ?(id,vars,i){update(vars, i, ?(id,v){v.{readers:push(v.readers,id)}}(id))}(c.output))};

spoil: ?(vars,i){
  v: at(vars,i);
  v.is_stale: vars,
  fold(v.readers, set(vars,i,v.{is_stale:_true}), spoil)};
is_ready: ?(c,vars){all(inputs(c), ?(vars,i){-at(vars,i).is_stale}(vars))};
settle: ?(rules,vars,i,value){
  v: at(vars,i);
  fold(v.readers, set(vars,i,v.{value:value, is_stale:_false}), run(rules))};
run: ?(rules,vars,id){
  c: at(rules,id);
  at(vars,id).is_stale&is_ready(c,vars): settle(rules,vars,id,computed(c,vars)),
  vars};
edit: ?(rules,vars,k){settle(rules, spoil(vars,mod(k,4)), mod(k,4), mod(k,1000))};

main: ?(args){
  rules: tabulate(size,constraint);
  vars: fold(rules, repeat(variable{value:0, is_stale:_false, readers:{}}, size), attach);
  sum(map(for(0, num(head(args)), vars, edit(rules)), ?(v){v.value}))}

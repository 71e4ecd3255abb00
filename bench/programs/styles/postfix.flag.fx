// Evaluates postfix programs, of which many are faulty. A fault is a flag in the state.
binary: ?(op,a,b){op=10: a+b, op=11: a-b, div(a,b)};
step: ?(m,op){
  -m.ok: m,
  op<10: vm{ok:_true, stack:push(m.stack,op)},
  len(m.stack)<2 | (op=12&(last(m.stack)=0)): vm{stack:m.stack, ok:_false},
  vm{ok:_true, stack:push(pop(pop(m.stack)), binary(op, at(m.stack,len(m.stack)-2), last(m.stack)))}};
result: ?(m){m.ok: last(m.stack), -1};
code: ?(i){tabulate(24, ?(i,k){mod(i*k+div(i,k+1),17)<9: mod(i+k,10), 10+mod(i+k,3)}(i))};
main: ?(args){for(0,num(head(args)),0,?(total,i){total+result(fold(code(i),vm{ok:_true,stack:{1,2,3}},step))})}

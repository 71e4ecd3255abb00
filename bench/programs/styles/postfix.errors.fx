// Evaluates postfix programs, of which many are faulty. A fault is an error.
divide: ?(a,b){b=0: 'division by zero', div(a,b)};
binary: ?(op,a,b){op=10: a+b, op=11: a-b, divide(a,b)};
store: ?(stack,x){is_err(x): x, push(stack,x)};
step: ?(stack,op){
  is_err(stack): stack,
  op<10: push(stack,op),
  store(pop(pop(stack)), binary(op, at(stack,len(stack)-2), last(stack)))};
code: ?(i){tabulate(24, ?(i,k){mod(i*k+div(i,k+1),17)<9: mod(i+k,10), 10+mod(i+k,3)}(i))};
main: ?(args){for(0,num(head(args)),0,?(total,i){total+or_else(last(fold(code(i),{1,2,3},step)),-1)})}

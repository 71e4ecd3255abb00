// The longest Collatz chain that starts below a limit.
steps: ?(n,count){
  n=1: count,
  mod(n,2)=0: steps(n/2, count+1),
  steps(3*n+1, count+1)};

longest: ?(limit){for(1, limit, 0, ?(best,n){max(best, steps(n,0))})};

main: ?(args){longest(num(at(args,0)))}

// A loop written as a recursion, each turn of which is a loop of its own.
steps: ?(n,count){n=1: count, mod(n,2)=0: steps(n/2,count+1), steps(3*n+1,count+1)};
longest: ?(i,n,best){i>n: best, longest(i+1, n, max(best,steps(i,0)))};

main: ?(args){longest(1, num(at(args,0)), 0)}

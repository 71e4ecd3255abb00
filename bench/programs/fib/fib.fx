// Tree recursion.
fib(the nth Fibonacci number): ?(n){n<2: n, n>=2: fib(n-1)+fib(n-2)};

main: ?(args){fib(num(at(args,0)))}

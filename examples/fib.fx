// fxjit examples/fib.fx 35

fib(the nth Fibonacci number): ?(n){
  n<2: n,  // The first guard that is true counts.
  n>=2: fib(n-1)+fib(n-2)};

// Without an argument, at gives an error, num hands it on, and or_else replaces it.
main: ?(args){fib(or_else(num(at(args, 0)), 30))}

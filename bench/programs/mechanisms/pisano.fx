// The n-th Fibonacci number, modulo a prime.
nth: ?(n, a, b){n=0: a, nth(n-1, b, mod(a+b, 998244353))};
main: ?(args){nth(num(head(args)), 0, 1)}

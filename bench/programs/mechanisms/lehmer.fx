// The n-th number of a Lehmer generator whose modulus is no constant.
nth: ?(n, modulus){for(0, n, 1, ?(modulus, x, i){mod(x*48271, modulus)}(modulus))};
main: ?(args){nth(num(head(args)), num("2147483647"))}

// The sum of the squares below n, each by a modulus that is no constant.
total: ?(n, modulus){for(0, n, 0, ?(modulus, sum, i){sum+mod(i*i, modulus)}(modulus))};
main: ?(args){total(num(head(args)), num("1000003"))}

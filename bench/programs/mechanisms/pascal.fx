// The middle of row n of Pascal's triangle, by a modulus that is no constant.
added: ?(modulus, row, k){k<1: row, added(modulus, set(row, k, mod(at(row, k)+at(row, k-1), modulus)), k-1)};
middle: ?(n, modulus){at(for(1, n+1, set(repeat(0, n+1), 0, 1), added(modulus)), div(n, 2))};
main: ?(args){middle(num(head(args)), num("998244353"))}

// Enciphers a block n times, by a key that repeats.
enciphered: ?(key, block, i){set(block, i, bit_xor(at(block, i), at(key, mod(i, len(key)))))};
pass: ?(key, block, round){for(0, len(block), block, enciphered(key))};
bytes: ?(n){tabulate(n, ?(i){mod(i*i, 251)})};
main: ?(args){sum(for(0, num(head(args)), bytes(20000), pass(bytes(300))))}

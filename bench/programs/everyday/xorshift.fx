// Marsaglia's xorshift64, with the multiplication of xorshift64*: how many of n numbers fall in the top sixteenth.
next: ?(x){a: bit_xor(x,shl(x,13)); b: bit_xor(a,shr(a,7)); bit_xor(b,shl(b,17))};
multiplier: u64("0x2545F4914F6CDD1D");
draw: ?(s,i){x: next(s.x); state{x: x, hits: (shr(x*multiplier,60)=15: s.hits+1, s.hits)}};
main: ?(args){
  end: for(0, num(head(args)), state{x: u64("88172645463325252"), hits: 0}, draw);
  hex(end.x)+" "+str(end.hits)}

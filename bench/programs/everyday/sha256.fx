// The SHA-256 of a file, as FIPS 180-4 defines it. A word is a u64 below 2^32.
word: ?(x){bit_and(x,0xFFFFFFFF)};
rotated: ?(x,n){word(bit_or(shr(x,n), shl(x,32-n)))};
mixed: ?(a,b,c){bit_xor(a,bit_xor(b,c))};

is_prime: ?(n){all(range(2,n), ?[n](d){mod(n,d)>0})};
primes: filter(range(2,312), is_prime);
fraction(its first 32 bits): ?(x){u64(floor((x-floor(x))*(2^32)))};
constants: map(primes, ?(p){fraction(cbrt(p))});
start: map(slice(primes,0,8), ?(p){fraction(sqrt(p))});

loaded: ?(bytes,i){u64(shl(at(bytes,i),24)+shl(at(bytes,i+1),16)+shl(at(bytes,i+2),8)+at(bytes,i+3))};
expanded: ?(w,t){
  x: at(w,t-15);
  y: at(w,t-2);
  set(w, t, word(at(w,t-16)+mixed(rotated(x,7),rotated(x,18),shr(x,3))+at(w,t-7)+mixed(rotated(y,17),rotated(y,19),shr(y,10))))};
schedule: ?(bytes,first){
  for(16, 64, for(0, 16, repeat(u64(0),64), ?[bytes,first](w,t){set(w, t, loaded(bytes, 4*t+first))}), expanded)};

step: ?(w,state,t){
  {a,b,c,d,e,f,g,h}: state;
  chosen: bit_xor(g, bit_and(e,bit_xor(f,g)));
  majority: mixed(bit_and(a,b), bit_and(a,c), bit_and(b,c));
  t1: h+mixed(rotated(e,6),rotated(e,11),rotated(e,25))+chosen+at(constants,t)+at(w,t);
  t2: mixed(rotated(a,2),rotated(a,13),rotated(a,22))+majority;
  {word(t1+t2), a, b, c, word(d+t1), e, f, g}};
absorbed: ?(bytes,hash,block){
  state: for(0, 64, hash, step(schedule(bytes, 64*block)));
  tabulate(8, ?[hash,state](i){word(at(hash,i)+at(state,i))})};

padded: ?(bytes){
  n: len(bytes);
  bytes+{128}+repeat(0,mod(55-n,64))+tabulate(8, ?[n](i){bit_and(shr(8*n,56-(8*i)),255)})};
main: ?(args){
  bytes: padded(read_bytes(head(args)));
  join(map(for(0, len(bytes)/64, start, absorbed(bytes)), ?(x){pad_left(hex(x),8,"0")}), "")}

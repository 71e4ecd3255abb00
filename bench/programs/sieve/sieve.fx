// The number of primes below n, by the sieve of Eratosthenes.
strike: ?(flags,i,step){i<len(flags): strike(set(flags,i,_false), i+step, step), flags};

sieve: ?(flags,p){
  p*p>=len(flags): flags,
  at(flags,p): sieve(strike(flags,p*p,p), p+1),
  sieve(flags,p+1)};

count: ?(flags){for(2, len(flags), 0, ?(flags,total,i){at(flags,i): total+1, total}(flags))};

main: ?(args){count(sieve(repeat(_true,num(at(args,0))), 2))}

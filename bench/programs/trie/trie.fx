// Sieves the primes below n, puts their digits into a trie, and counts those that start with each of some prefixes.
strike: ?(flags,p,i){i<len(flags): strike(set(flags,i,_false), p, i+p), flags};
sieve: ?(flags,p){
  p*p>=len(flags): flags,
  at(flags,p): sieve(strike(flags,p,p*p), p+1),
  sieve(flags,p+1)};
primes: ?(n){filter(range(2,n), at(sieve(repeat(_true,n),2)))};

empty: node{children:dict({}), is_end:_false};
insert: ?(rest,t){
  rest="": t.{is_end:_true},
  t.{children:update_or(t.children, head(rest), empty, insert(tail(rest)))}};

size: ?(t){fold(values(t.children), 0, ?(n,child){n+size(child)})+ends(t)};
ends: ?(t){t.is_end: 1, 0};
count_below: ?(t,rest){
  rest="": size(t),
  has(t.children,head(rest)): count_below(get(t.children,head(rest)), tail(rest)),
  0};

main: ?(args){
  trie: fold(primes(num(head(args))), empty, ?(t,p){insert(str(p),t)});
  for(320, 340, 0, ?(trie,total,prefix){total+count_below(trie,str(prefix))}(trie))}

// The most pancake flips that any permutation of n items needs. Permutations come from Heap's algorithm.
flip_front: ?(p,i,j){i<j: flip_front(swap(p,i,j), i+1, j-1), p};
flips: ?(p,count){head(p)=0: count, flips(flip_front(p,0,head(p)), count+1)};

search: ?(p,counters,i,best){
  i>=len(p): best,
  at(counters,i)>=i: search(p, set(counters,i,0), i+1, best),
  visit(swap(p, mod(i,2)*at(counters,i), i), set(counters,i,at(counters,i)+1), best)};
visit: ?(p,counters,best){search(p, counters, 1, max(best, flips(p,0)))};

run: ?(n){visit(range(0,n), repeat(0,n), 0)};
main: ?(args){run(num(at(args,0)))}

// Counts n pseudo-random words in a dict; prints how many differ, and the commonest with its count.
next: ?(seed){mod(seed*48271, 2147483647)};
word: ?(seed){"w"+str(mod(seed, 1+mod(div(seed,1000),50000)))};

add: ?(counts,w){put(counts, w, or_else(get(counts,w),0)+1)};
tally: ?(n,seed,counts){n=0: counts, tally(n-1, next(seed), add(counts,word(seed)))};

commonest: ?(counts){
  fold(keys(counts), head(keys(counts)), ?(counts,best,w){get(counts,w)>get(counts,best): w, best}(counts))};
report: ?(counts,best){str(len(counts))+" "+best+" "+str(get(counts,best))};
summary: ?(counts){report(counts, commonest(counts))};

main: ?(args){summary(tally(num(at(args,0)), 42, dict({})))}

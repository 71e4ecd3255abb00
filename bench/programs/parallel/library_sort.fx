// The library's sort, on pseudo-random numbers.
randoms: ?(n,seed,xs){n=0: xs, randoms(n-1, mod(seed*48271,2147483647), push(xs,seed))};

main: ?(args){
  xs: sort(randoms(num(at(args,0)), 42, {}), ?(a,b){a<b});
  {head(xs), at(xs,div(len(xs),2)), last(xs)}}

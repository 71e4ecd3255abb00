// Sorts n pseudo-random numbers, and prints a checksum of the result.
randoms: ?(n,seed,xs){n=0: xs, randoms(n-1, mod(seed*48271,2147483647), push(xs,seed))};

merge: ?(xs,i,ys,j,out){
  i=len(xs): out+slice(ys,j,len(ys)),
  j=len(ys): out+slice(xs,i,len(xs)),
  at(ys,j)<at(xs,i): merge(xs, i, ys, j+1, push(out,at(ys,j))),
  merge(xs, i+1, ys, j, push(out,at(xs,i)))};

sorted: ?(xs){
  len(xs)<2: xs,
  merge(sorted(slice(xs,0,div(len(xs),2))), 0, sorted(slice(xs,div(len(xs),2),len(xs))), 0, {})};

checksum: ?(xs){fold(xs, 0, ?(total,x){mod(total*31+x, 1000000007)})};

main: ?(args){checksum(sorted(randoms(num(at(args,0)), 42, {})))}

// A search whose four branches at the top are very unequal, as are those at every level below.
best: ?(budget,seed){
  budget<=0: mod(seed,9973),
  maximum(map({1,2,4,7}, ?(budget,seed,cost){best(budget-cost, mod(seed*31+cost,1000003))}(budget,seed)))};

main: ?(args){best(num(at(args,0)), 1)}

// Grows a tree of short lists, with four branches at each fork and up to ten buds at each tip, and drops it. n times.
next: ?(seed){mod(seed*1309+13849, 65536)};

grow: ?(depth,seed){
  depth=1: repeat(0, mod(seed,10)+1),
  tabulate(4, ?(depth,seed,i){grow(depth-1, next(seed+i))}(depth,seed))};
buds: ?(t,depth){depth=1: len(t), fold(t, 0, ?(depth,n,branch){n+buds(branch,depth-1)}(depth))};

main: ?(args){for(0, num(head(args)), 0, ?(total,k){total+buds(grow(7,k),7)})}

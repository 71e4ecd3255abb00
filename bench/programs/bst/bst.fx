// Inserts n pseudo-random keys into a search tree, then counts how many of the numbers below n it holds.
empty: leaf{height:0};

insert: ?(tree,key){
  type(tree)="leaf": node{left:empty, key:key, right:empty},
  key<tree.key: node{left:insert(tree.left,key), key:tree.key, right:tree.right},
  key>tree.key: node{left:tree.left, key:tree.key, right:insert(tree.right,key)},
  tree};

contains: ?(tree,key){
  type(tree)="leaf": _false,
  key<tree.key: contains(tree.left,key),
  key>tree.key: contains(tree.right,key),
  _true};

fill: ?(tree,n,seed,left){left=0: tree, fill(insert(tree,mod(seed,n)), n, mod(seed*48271,2147483647), left-1)};
hits: ?(tree,n){for(0, n, 0, ?(tree,total,key){contains(tree,key): total+1, total}(tree))};

run: ?(n){hits(fill(empty,n,42,n), n)};
main: ?(args){run(num(at(args,0)))}

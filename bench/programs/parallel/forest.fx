// Grows n search trees from a shared list of keys, and keeps every one. Each insertion allocates.
insert: ?(tree,key){
  type(tree)="leaf": node{left:tree, key:key, right:tree},
  key<tree.key: node{left:insert(tree.left,key), key:tree.key, right:tree.right},
  node{left:tree.left, key:tree.key, right:insert(tree.right,key)}};
height: ?(tree){type(tree)="leaf": 0, 1+max(height(tree.left), height(tree.right))};

seeds: tabulate(1000, ?(i){mod(i*i*7919, 1000003)});
grow: ?(k){fold(seeds, leaf{key:0}, ?(k,tree,seed){insert(tree, mod(seed*k, 1000003))}(k+12345))};

main: ?(args){sum(map(tabulate(num(at(args,0)), grow), height))}

// Folds one large tree, again and again. It is only read, and to mark its nodes would take longer than to fold them.
grow: ?(depth,seed){
  depth=0: leaf{value:mod(seed,1000)},
  node{left:grow(depth-1, mod(seed*31+7,1000003)), right:grow(depth-1, mod(seed*17+3,1000003))}};

weigh: ?(tree,scale){
  type(tree)="leaf": sqrt(tree.value*scale),
  weigh(tree.left,scale)+weigh(tree.right,scale)};

rounds: ?(tree,scale,total){scale>60: total, rounds(tree, scale+1, weigh(tree, scale+mod(total,2))+total)};
main: ?(args){rounds(grow(num(at(args,0)), 1), 1, 0)}

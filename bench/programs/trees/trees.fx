// Builds and walks many short-lived binary trees beside one that lives long.
make: ?(depth){depth=0: leaf{value:1}, node{left:make(depth-1), right:make(depth-1)}};
size: ?(tree){type(tree)="leaf": tree.value, 1+size(tree.left)+size(tree.right)};

churn: ?(deepest,depth){for(0, 2^(deepest-depth+4), 0, ?(depth,total,i){total+size(make(depth))}(depth))};
rounds: ?(deepest,depth){depth>deepest: "", print(churn(deepest,depth))+rounds(deepest,depth+4)};

beside: ?(kept,deepest){rounds(deepest,4)+print(size(kept))};
run: ?(deepest){beside(make(deepest), deepest)};
main: ?(args){run(num(at(args,0)))}

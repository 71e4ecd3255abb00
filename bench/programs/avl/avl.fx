// An AVL tree that counts how often each key is inserted, and is then searched for as many keys.
empty: leaf{height:0};

make: ?(left,key,count,right){
  node{left:left, key:key, count:count, right:right, height:max(left.height,right.height)+1}};

rotate_right: ?(t){make(t.left.left, t.left.key, t.left.count, make(t.left.right,t.key,t.count,t.right))};
rotate_left: ?(t){make(make(t.left,t.key,t.count,t.right.left), t.right.key, t.right.count, t.right.right)};

lean: ?(t){t.left.height-t.right.height};
balanced: ?(t){
  lean(t)>1 & (lean(t.left)<0): rotate_right(make(rotate_left(t.left),t.key,t.count,t.right)),
  lean(t)>1: rotate_right(t),
  lean(t)<-1 & (lean(t.right)>0): rotate_left(make(t.left,t.key,t.count,rotate_right(t.right))),
  lean(t)<-1: rotate_left(t),
  t};

insert: ?(t,key){
  t.height=0: make(empty,key,1,empty),
  key<t.key: balanced(make(insert(t.left,key),t.key,t.count,t.right)),
  key>t.key: balanced(make(t.left,t.key,t.count,insert(t.right,key))),
  make(t.left,key,t.count+1,t.right)};

count_of: ?(t,key){
  t.height=0: 0,
  key<t.key: count_of(t.left,key),
  key>t.key: count_of(t.right,key),
  t.count};

key_at: ?(i){mod(mod(i*7919,1000003)*mod(i,613), 50021)};
report: ?(n,t){str(t.height)+" "+str(for(0, n, 0, ?(n,t,sum,i){sum+count_of(t,key_at(n+i))}(n,t)))};
run: ?(n){report(n, for(0, n, empty, ?(t,i){insert(t,key_at(i))}))};
main: ?(args){run(num(head(args)))}

// A red-black tree after Okasaki, whose keys are dates with an order of their own. It counts the visits on each day.
date<date: ?(a,b){a.year<b.year|(a.year=b.year&(a.day<b.day))};

empty: leaf{is_red:_false};
black: ?(t){t.{is_red:_false}};

lean_left: ?(t){
  t.is_red|(-t.left.is_red): t,
  l: t.left;
  l.left.is_red: l.{left:black(l.left), right:t.{left:l.right}},
  l.right.is_red: l.right.{left:l.{is_red:_false, right:l.right.left}, right:t.{left:l.right.right}},
  t};
lean_right: ?(t){
  t.is_red|(-t.right.is_red): t,
  r: t.right;
  r.right.is_red: r.{left:t.{right:r.left}, right:black(r.right)},
  r.left.is_red: r.left.{left:t.{right:r.left.left}, right:r.{is_red:_false, left:r.left.right}},
  t};

insert: ?(t,key){
  type(t)="leaf": node{is_red:_true, left:empty, key:key, visits:1, right:empty},
  key<t.key: lean_left(t.{left:insert(t.left,key)}),
  t.key<key: lean_right(t.{right:insert(t.right,key)}),
  t.{visits:t.visits+1}};

weigh: ?(t,depth){type(t)="leaf": 0, weigh(t.left,depth+1)+(depth*t.visits)+weigh(t.right,depth+1)};
date_at: ?(i){n: mod(mod(i*7919,1000003)*mod(i,613), 50021); date{year:1900+div(n,365), day:mod(n,365)}};
main: ?(args){weigh(for(0, num(head(args)), empty, ?(t,i){black(insert(t,date_at(i)))}), 1)}

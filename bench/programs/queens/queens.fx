// The number of ways to place n queens. placed holds the column of the queen in each row so far.
safe: ?(placed,column,row){
  row=len(placed): _true,
  at(placed,row)=column|(abs(at(placed,row)-column)=(len(placed)-row)): _false,
  safe(placed,column,row+1)};

solutions: ?(n,placed){
  len(placed)=n: 1,
  for(0, n, 0, ?(n,placed,total,column){
    safe(placed,column,0): total+solutions(n, push(placed,column)),
    total}(n,placed))};

main: ?(args){solutions(num(at(args,0)), {})}

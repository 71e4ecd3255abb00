// Places n queens, for every n up to a limit. Lists of booleans say which rows and diagonals are free.
empty: ?(n){
  board{rows:repeat(_true,n),
        rising:repeat(_true,2*n),
        falling:repeat(_true,2*n),
        queens:repeat(-1,n),
        found:0,
        checksum:0}};

is_free: ?(b,n,row,column){
  at(b.rows,row) & at(b.rising,column+row) & at(b.falling,column-row+n)};

marked: ?(b,n,row,column,free){
  board{rows:set(b.rows,row,free),
        rising:set(b.rising,column+row,free),
        falling:set(b.falling,column-row+n,free),
        queens:set(b.queens,column,row),
        found:b.found,
        checksum:b.checksum}};

solved: ?(b){
  board{rows:b.rows, rising:b.rising, falling:b.falling, queens:b.queens,
        found:b.found+1,
        checksum:mod(b.checksum*31+head(b.queens)+last(b.queens), 1000003)}};

try: ?(n,column,b,row){
  is_free(b,n,row,column): marked(place(marked(b,n,row,column,_false), n, column+1), n, row, column, _true),
  b};
place: ?(b,n,column){
  column=n: solved(b),
  for(0, n, b, try(n,column))};

report: ?(b){str(b.found)+" "+str(b.checksum)};
main: ?(args){each(range(1,num(head(args))+1), ?(n){print(report(place(empty(n),n,0)))})}

// The length of the longest common subsequence of two strings of n letters, a row of the table at a time.
next: ?(seed){mod(seed*48271, 2147483647)};
letters: ?(n,seed,text){n=0: text, letters(n-1, next(seed), text+chr(97+mod(next(seed),4)))};

cell: ?(c,b,above,row,j){
  c=at(b,j): push(row, at(above,j)+1),
  push(row, max(at(above,j+1), last(row)))};

lcs: ?(a,b){
  last(for(0, len(a), repeat(0,len(b)+1), ?(a,b,above,i){for(0, len(b), {0}, cell(at(a,i),b,above))}(a,b)))};

run: ?(n){lcs(letters(n,1,""), letters(n,2,""))};
main: ?(args){run(num(at(args,0)))}

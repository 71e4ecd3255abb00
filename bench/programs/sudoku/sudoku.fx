// Sudoku as exact cover. A choice is a digit in a cell; a rule, such as "a 5 in row 2", must be met by one choice.
// The state counts how often each choice is blocked, and how many choices each rule has left.
// The puzzle is solved again and again, until n choices have been tried.
puzzle: "800000000003600000070090200050007000000045700000100030001000068008500010090000400";

rules_of: ?(row,column,digit){
  {(9*row)+column, 81+(9*row)+digit, 162+(9*column)+digit, 243+(27*div(row,3))+(9*div(column,3))+digit}};
rules: tabulate(729, ?(c){rules_of(div(c,81), mod(div(c,9),9), mod(c,9))});
enter: ?(lists,c){fold(at(rules,c), lists, ?(c,lists,r){set(lists,r,push(at(lists,r),c))}(c))};
choices: for(0, 729, repeat({},324), enter);

add: ?(n,counts,i){set(counts,i,at(counts,i)+n)};
block: ?(s,c){
  at(s.blocked,c)>0: state{blocked:add(1,s.blocked,c), left:s.left, found:s.found, tries:s.tries},
  state{blocked:add(1,s.blocked,c), left:fold(at(rules,c),s.left,add(-1)), found:s.found, tries:s.tries}};
unblock: ?(s,c){
  at(s.blocked,c)>1: state{blocked:add(-1,s.blocked,c), left:s.left, found:s.found, tries:s.tries},
  state{blocked:add(-1,s.blocked,c), left:fold(at(rules,c),s.left,add(1)), found:s.found, tries:s.tries}};

// A rule that is met gets 100 more, so that it is never the tightest.
mark: ?(s,r,n){state{blocked:s.blocked, left:add(n,s.left,r), found:s.found, tries:s.tries}};
take: ?(s,c){fold(at(rules,c), s, ?(s,r){fold(at(choices,r), mark(s,r,100), block)})};
undo: ?(s,c){fold(at(rules,c), s, ?(s,r){fold(at(choices,r), mark(s,r,-100), unblock)})};

tightest: ?(left,r,best){
  r=324|(at(left,best)<2): best,
  at(left,r)<at(left,best): tightest(left,r+1,r),
  tightest(left,r+1,best)};
counted: ?(s,found,tried){state{blocked:s.blocked, left:s.left, found:s.found+found, tries:s.tries-tried}};
try: ?(s,c){at(s.blocked,c)>0|(s.tries=0): s, undo(solve(take(counted(s,0,1),c)),c)};
branch: ?(s,r){at(s.left,r)>9: counted(s,1,0), fold(at(choices,r), s, try)};
solve: ?(s){branch(s, tightest(s.left,1,0))};

given: ?(s,cell){at(puzzle,cell)="0": s, take(s, (9*cell)+num(at(puzzle,cell))-1)};
start: ?(tries){for(0, 81, state{blocked:repeat(0,729), left:repeat(9,324), found:0, tries:tries}, given)};
report: ?(s){str(s.found)+" "+str(sum(s.left))};
main: ?(args){report(while(start(num(head(args))), ?(s){s.tries>0}, solve))}

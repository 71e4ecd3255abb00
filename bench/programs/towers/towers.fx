// The towers of Hanoi. Each pile is a linked stack of disks, on a base that is wider than any of them.
base: floor{size:1000};

push_disk: ?(g,pile,size){
  size<at(g.piles,pile).size:
    game{piles:set(g.piles, pile, disk{size:size, below:at(g.piles,pile)}), moves:g.moves},
  error("a disk cannot lie on a smaller one")};

pop_disk: ?(g,pile){
  type(at(g.piles,pile))="disk":
    game{piles:set(g.piles, pile, at(g.piles,pile).below), moves:g.moves+1},
  error("the pile is empty")};

move_top: ?(g,from,to){
  push_disk(pop_disk(g,from), to, at(g.piles,from).size)};

move: ?(g,count,from,to){
  count=1: move_top(g,from,to),
  move(move_top(move(g,count-1,from,3-from-to), from, to), count-1, 3-from-to, to)};

build: ?(g,size){
  size=0: g,
  build(push_disk(g,0,size), size-1)};

height: ?(d){
  type(d)="disk": 1+height(d.below),
  0};

report: ?(g){str(g.moves)+" "+str(height(at(g.piles,1)))};
play: ?(n){move(build(game{piles:repeat(base,3), moves:0}, n), n, 0, 1)};
main: ?(args){report(play(num(head(args))))}

// Counts the games of Reversi of n moves. A side's discs are the bits of a u64, and a pass is a move.
inner: u64("0x7E7E7E7E7E7E7E7E");

run(the discs among those given that lie in a row from any of these): ?(shift,step,from,among){
  for(0, 5, bit_and(shift(from,step),among), ?[shift,step,among](found,i){bit_or(found, bit_and(shift(found,step),among))})};
reached: ?(mine,among,step){bit_or(shl(run(shl,step,mine,among),step), shr(run(shr,step,mine,among),step))};
moves: ?(mine,yours){
  among: bit_and(yours,inner);
  ends: bit_or(bit_or(reached(mine,among,1), reached(mine,yours,8)), bit_or(reached(mine,among,7), reached(mine,among,9)));
  bit_and(ends, u64(-1)-bit_or(mine,yours))};

closed: ?(shift,step,square,mine,among){row: run(shift,step,square,among); bit_and(shift(row,step),mine)=0: u64(0), row};
both_ways: ?(square,mine,among,step){bit_or(closed(shl,step,square,mine,among), closed(shr,step,square,mine,among))};
flipped: ?(square,mine,yours){
  among: bit_and(yours,inner);
  bit_or(bit_or(both_ways(square,mine,among,1), both_ways(square,mine,yours,8)),
    bit_or(both_ways(square,mine,among,7), both_ways(square,mine,among,9)))};

games: ?(mine,yours,depth){
  open: moves(mine,yours);
  depth=1: max(1, popcount(open)),
  open=0: games(yours,mine,depth-1),
  after_each(open,mine,yours,depth,0)};
after_each: ?(open,mine,yours,depth,total){
  open=0: total,
  square: shl(u64(1), trailing_zeros(open));
  turned: flipped(square,mine,yours);
  after_each(open-square, mine, yours, depth, total+games(yours-turned, mine+turned+square, depth-1))};
main: ?(args){games(u64(0x810000000), u64(0x1008000000), num(head(args)))}

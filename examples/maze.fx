// Makes a random cave, and draws the shortest way through it, found by A*: fxjit examples/maze.fx 24 3
// A square is a number, counted row by row. The cave is a list that says of each whether it is open.

cave: ?(side, seed){
  open: tabulate(side*side, ?[seed](i){random(seed, i)>0.25});
  set(set(open, 0, _true), side*side-1, _true)};

neighbours: ?(side, square){
  x: mod(square, side);
  y: div(square, side);
  steps: filter({{x+1, y}, {x, y+1}, {x-1, y}, {x, y-1}}, ?[side](p){minimum(p)>=0&(maximum(p)<side)});
  map(steps, ?[side](p){
    {x, y}: p;
    y*side+x})};

still_to_go(at least, to the far corner): ?(side, square){2*(side-1)-mod(square, side)-div(square, side)};

sooner: ?(a, b){a.estimate<b.estimate};

// The search's state is one object. Nothing else holds it, so each changed copy is made in place.
offer(queues a square that is next to one just visited): ?(side, visited, s, square){
  steps: visited.steps+1;
  way: way{square: square, from: visited.square, steps: steps, estimate: steps+still_to_go(side, square)};
  s.{queue: heap_push(s.queue, way, sooner)}};

search(a dict that says from where each square was reached): ?(side, open, s){
  len(s.queue)=0: 'there is no way through',
  best: head(s.queue);
  rest: s.{queue: heap_pop(s.queue, sooner)};
  has(rest.from, best.square): search(side, open, rest),
  marked: rest.{from: put(rest.from, best.square, best.from)};
  best.square=(len(open)-1): marked.from,
  search(side, open, fold(filter(neighbours(side, best.square), at(open)), marked, offer(side, best)))};

drawn(the picture, with the way back from a square):
  ?(picture, from, square){square<0: picture, drawn(set(picture, square, "o"), from, get(from, square))};

main: ?(args){
  side: num(get_or(args, 0, 24));
  open: cave(side, num(get_or(args, 1, 3)));
  from: search(side, open, state{queue: {way{square: 0, from: -1, steps: 0, estimate: 0}}, from: dict({})});
  is_err(from): from,
  picture: drawn(map(open, ?(is_open){is_open: " ", "#"}), from, len(open)-1);
  rows: tabulate(side, ?[picture, side](y){join(slice(picture, y*side, y*side+side), " ")});
  join(push(rows, str(len(filter(picture, same("o")))-1)+" steps"), nl)}

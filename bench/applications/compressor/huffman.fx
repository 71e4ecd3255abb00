// Streams of bits, the highest first, and canonical Huffman codes.

MAX_BITS: 15;

new_writer: ?(bytes){writer{bytes: bytes, pending: 0, count: 0}};

drain: ?(w){
  w.count<8: w,
  left_over: w.count-8;
  drain(writer{
    bytes: push(w.bytes, shr(w.pending, left_over)),
    pending: bit_and(w.pending, shl(1, left_over)-1),
    count: left_over})};

write_bits: ?(w, value, width){drain(w.{pending: shl(w.pending, width)+value, count: w.count+width})};
finish: ?(w){write_bits(w, 0, mod(-w.count, 8)).bytes};

// A read gives its value with the position of the next bit, or an error.
corrupt: ?(position, text){error("byte "+str(div(position, 8))+": "+text)};
bit_at: ?(bytes, position){bit_and(shr(at(bytes, shr(position, 3)), 7-bit_and(position, 7)), 1)};

read_bits: ?(bytes, position, width){
  is_err(position): position,
  position+width>(8*len(bytes)): corrupt(position, "the data ends too soon"),
  value: for(position, position+width, 0, ?(bytes, value, p){2*value+bit_at(bytes, p)}(bytes));
  read{value: value, next: position+width}};

lighter: ?(a, b){a.weight<b.weight|(a.weight=b.weight&(a.order<b.order))};

merge_all: ?(heap, order){
  len(heap)=1: head(heap),
  a: head(heap);
  rest: heap_pop(heap, lighter);
  b: head(rest);
  joined: fork{weight: a.weight+b.weight, order: order, zero: a, one: b};
  merge_all(heap_push(heap_pop(rest, lighter), joined, lighter), order+1)};

note_depths: ?(lengths, tree, depth){
  type(tree)="leaf": set(lengths, tree.order, max(depth, 1)),
  note_depths(note_depths(lengths, tree.zero, depth+1), tree.one, depth+1)};

code_lengths(the length of each symbol's code; counts are halved until none is too long): ?(counts){
  leaves: filter(tabulate(len(counts), ?(counts, s){leaf{weight: at(counts, s), order: s}}(counts)), ?(x){x.weight>0});
  len(leaves)=0: counts,
  heap: fold(leaves, {}, ?(heap, x){heap_push(heap, x, lighter)});
  lengths: note_depths(repeat(0, len(counts)), merge_all(heap, len(counts)), 0);
  maximum(lengths)<=MAX_BITS: lengths,
  code_lengths(map(counts, ?(n){ceil(n/2)}))};

increment: ?(counts, i){set(counts, i, at(counts, i)+1)};

canonical_order(the symbols in use, by the length of their codes):
  ?(lengths){sort_by(filter(range(0, len(lengths)), ?(lengths, s){at(lengths, s)>0}(lengths)), at(lengths))};

assign_codes: ?(lengths){
  assign: ?(lengths, a, symbol){
    width: at(lengths, symbol);
    bits: shl(a.next, width-a.width);
    a.{codes: set(a.codes, symbol, code{bits: bits, width: width}), next: bits+1, width: width}};
  start: assignment{codes: repeat(code{bits: 0, width: 0}, len(lengths)), next: 0, width: 0};
  fold(canonical_order(lengths), start, assign(lengths)).codes};

write_symbol: ?(w, codes, symbol){
  c: at(codes, symbol);
  write_bits(w, c.bits, c.width)};

decoder_of: ?(lengths, position){
  counts: fold(lengths, repeat(0, MAX_BITS+1), increment);
  room: for(1, MAX_BITS+1, 1, ?(counts, room, width){2*room-at(counts, width)}(counts));
  room<0: corrupt(position, "the code lengths make no prefix code"),
  decoder{counts: counts, symbols: canonical_order(lengths)}};

// `offset` is the code so far less the first code of this width, and `index` counts the shorter codes.
match_code: ?(bytes, d, position, width, offset, index){
  width>MAX_BITS: corrupt(position, "no symbol has this code"),
  position>=(8*len(bytes)): corrupt(position, "the data ends too soon"),
  here: 2*offset+bit_at(bytes, position);
  count: at(d.counts, width);
  here<count: read{value: at(d.symbols, index+here), next: position+1},
  match_code(bytes, d, position+1, width+1, here-count, index+count)};

read_symbol: ?(bytes, d, position){is_err(position): position, match_code(bytes, d, position, 1, 0, 0)};

// Each length takes four bits. A zero is followed by five bits that count the further zeros.
zeros_from: ?(lengths, i, n){n<32&(get_or(lengths, i+n, 1)=0): zeros_from(lengths, i, n+1), n};

write_lengths: ?(w, lengths, i){
  i>=len(lengths): w,
  at(lengths, i)>0: write_lengths(write_bits(w, at(lengths, i), 4), lengths, i+1),
  run: zeros_from(lengths, i, 1);
  write_lengths(write_bits(w, run-1, 9), lengths, i+run)};

read_lengths: ?(bytes, position, count, lengths){
  is_err(position): position,
  len(lengths)>count: corrupt(position, "a run of zeros passes the end of the table"),
  len(lengths)=count: read{value: lengths, next: position},
  r: read_bits(bytes, position, 4);
  is_err(r): r,
  r.value>0: read_lengths(bytes, r.next, count, push(lengths, r.value)),
  run: read_bits(bytes, r.next, 5);
  is_err(run): run,
  read_lengths(bytes, run.next, count, lengths+repeat(0, run.value+1))};

read_decoder: ?(bytes, position, count){
  r: read_lengths(bytes, position, count, {});
  is_err(r): r,
  d: decoder_of(r.value, position);
  is_err(d): d,
  read{value: d, next: r.next}};

// The archive: "FXZ", a version, the length and the Adler-32 checksum of the data, and then blocks.
// A block is a bit that marks the last one, two tables of code lengths, and coded tokens up to an end symbol.
@lz77;
@huffman;

MAGIC: map(chars("FXZ"), ord);
VERSION: 1;
HEADER_SIZE: 12;
BLOCK_TOKENS: 4096;
END: 256;
MAIN_SYMBOLS: 273;
DISTANCE_SYMBOLS: 30;

checksum: ?(data){
  s: fold(data, sums{low: 1, high: 0}, ?(s, x){
    low: mod(s.low+x, 65521);
    sums{low: low, high: mod(s.high+low, 65521)}});
  s.high*65536+s.low};

word_bytes: ?(n){map({24, 16, 8, 0}, ?(n, shift){bit_and(shr(n, shift), 255)}(n))};
word_at: ?(bytes, i){fold(slice(bytes, i, i+4), 0, ?(n, x){n*256+x})};

// Lengths and distances are coded as a bucket, of which there are two for each power of two, and extra bits.
bucket_of: ?(n){n<4: n, 2+bucket_of(shr(n, 1))};
extra_width: ?(bucket){bucket<4: 0, div(bucket, 2)-1};
bucket_base: ?(bucket){bucket<4: bucket, shl(2+mod(bucket, 2), extra_width(bucket))};

main_symbol: ?(t){type(t)="byte": t.value, END+1+bucket_of(t.length-MIN_MATCH)};

write_bucketed: ?(w, codes, first, n){
  bucket: bucket_of(n);
  write_bits(write_symbol(w, codes, first+bucket), n-bucket_base(bucket), extra_width(bucket))};

write_token: ?(codes, distance_codes, w, t){
  type(t)="byte": write_symbol(w, codes, t.value),
  write_bucketed(write_bucketed(w, codes, END+1, t.length-MIN_MATCH), distance_codes, 0, t.distance-1)};

copies_in: ?(tokens){filter(tokens, ?(t){type(t)="copy"})};
main_lengths: ?(tokens){
  code_lengths(fold(map(tokens, main_symbol), increment(repeat(0, MAIN_SYMBOLS), END), increment))};
distance_lengths: ?(tokens){
  code_lengths(fold(map(copies_in(tokens), ?(t){bucket_of(t.distance-1)}), repeat(0, DISTANCE_SYMBOLS), increment))};

write_block: ?(w, tokens, final){
  lengths: main_lengths(tokens);
  distances: distance_lengths(tokens);
  codes: assign_codes(lengths);
  tables: write_lengths(write_lengths(write_bits(w, final, 1), lengths, 0), distances, 0);
  write_symbol(fold(tokens, tables, write_token(codes, assign_codes(distances))), codes, END)};

write_blocks: ?(w, tokens){
  len(tokens)<=BLOCK_TOKENS: write_block(w, tokens, 1),
  write_blocks(write_block(w, slice(tokens, 0, BLOCK_TOKENS), 0), slice(tokens, BLOCK_TOKENS, len(tokens)))};

compress: ?(data, level){
  header: MAGIC+{VERSION}+word_bytes(len(data))+word_bytes(checksum(data));
  finish(write_blocks(new_writer(header), tokenise(data, level)))};

read_header: ?(bytes){
  len(bytes)<HEADER_SIZE: corrupt(8*len(bytes), "the header is incomplete"),
  slice(bytes, 0, 3)/=MAGIC: corrupt(0, "this is not an archive"),
  at(bytes, 3)/=VERSION: corrupt(24, "version "+str(at(bytes, 3))+" is not supported"),
  header{size: word_at(bytes, 4), checksum: word_at(bytes, 8)}};

read_extra: ?(bytes, position, bucket){
  is_err(bucket): bucket,
  r: read_bits(bytes, position, extra_width(bucket));
  r.{value: r.value+bucket_base(bucket)}};

read_tokens: ?(bytes, symbols, distances, size, position, out){
  len(out)>size: corrupt(position, "there is more data than the header says"),
  s: read_symbol(bytes, symbols, position);
  is_err(s): s,
  s.value<END: read_tokens(bytes, symbols, distances, size, s.next, push(out, s.value)),
  s.value=END: read{value: out, next: s.next},
  length: read_extra(bytes, s.next, s.value-END-1);
  bucket: read_symbol(bytes, distances, length.next);
  distance: read_extra(bytes, bucket.next, bucket.value);
  is_err(distance): distance,
  distance.value>=len(out): corrupt(position, "a copy starts before the data"),
  read_tokens(
    bytes, symbols, distances, size, distance.next, copy_back(out, distance.value+1, length.value+MIN_MATCH))};

read_blocks: ?(bytes, size, position, out){
  final: read_bits(bytes, position, 1);
  symbols: read_decoder(bytes, final.next, MAIN_SYMBOLS);
  distances: read_decoder(bytes, symbols.next, DISTANCE_SYMBOLS);
  is_err(distances): distances,
  r: read_tokens(bytes, symbols.value, distances.value, size, distances.next, out);
  is_err(r)|(final.value=1): r,
  read_blocks(bytes, size, r.next, r.value)};

decompress: ?(bytes){
  h: read_header(bytes);
  is_err(h): h,
  r: read_blocks(bytes, h.size, 8*HEADER_SIZE, {});
  is_err(r): r,
  len(r.value)/=h.size: corrupt(r.next, "expected "+str(h.size)+" bytes, got "+str(len(r.value))),
  ceil(r.next/8)<len(bytes): corrupt(r.next+7, "there are bytes after the last block"),
  checksum(r.value)/=h.checksum: corrupt(64, "the checksum does not match"),
  r.value};

// A compressor of LZ77 and Huffman codes: the command line, its reports and the benchmark.
// Archives are stored as hexadecimal text.
@container;
@corpus;

usage: "usage: main.fx bench SIZE | generate SIZE [GRAMMAR] | unpack ARCHIVE | info ARCHIVE"+nl
  +"       main.fx pack|tokens|stats FILE [fast|normal|best]";

to_bytes: ?(text){
  bytes: map(chars(text), ord);
  is_err(bytes): bytes,
  wide: find(map(bytes, ?(x){x>255}), _true);
  wide>=0: error("character "+str(wide+1)+" is not in Latin-1"),
  bytes};

to_text: ?(bytes){join(map(bytes, chr), "")};

round_trip: ?(data, name){
  archive: compress(data, get(levels, name));
  restored: decompress(archive);
  is_err(restored): restored,
  restored/=data: error("the round trip at level "+name+" changed the data"),
  print(name+": "+str(len(archive))+" bytes, checksum "+str(checksum(archive)))};

flip_bits: ?(bytes, i, mask){update(bytes, i, bit_xor(mask))};

damaged(copies of an archive, each with one fault): ?(archive){
  {
    flip_bits(archive, 1, 1),
    flip_bits(archive, 9, 16),
    flip_bits(archive, 14, 85),
    flip_bits(archive, div(len(archive), 2), 255),
    slice(archive, 0, len(archive)-5)}};

verdict: ?(archive){
  r: decompress(archive);
  is_err(r): message(r),
  "intact"};

bench(the size is in hundreds of bytes): ?(size){
  data: to_bytes(generate(parse_grammar(default_grammar), 2024, 100*size));
  is_err(data): data,
  sample: compress(slice(data, 0, 2000), get(levels, "fast"));
  print("text: "+str(len(data))+" bytes, checksum "+str(checksum(data)))+each(keys(levels), round_trip(data))
    +each(damaged(sample), ?(archive){print("damaged: "+verdict(archive))})};

hex_digits: "0123456789abcdef";
hex_byte: ?(x){at(hex_digits, div(x, 16))+at(hex_digits, mod(x, 16))};
to_hex: ?(bytes){
  join(
    tabulate(ceil(len(bytes)/32), ?(bytes, row){join(map(slice(bytes, 32*row, 32*row+32), hex_byte), "")}(bytes)), nl)};

hex_row: ?(rows, bytes, i){
  is_err(bytes): bytes,
  digits: map(chars(lower(at(rows, i))), find(hex_digits));
  bad: find(digits, -1);
  bad>=0: at_line(i+1, "column "+str(bad+1)+" is not a hexadecimal digit"),
  mod(len(digits), 2)=1: at_line(i+1, "the last byte has only one digit"),
  bytes+tabulate(len(digits)/2, ?(digits, j){16*at(digits, 2*j)+at(digits, 2*j+1)}(digits))};

from_hex: ?(text){
  rows: lines(text);
  for(0, len(rows), {}, hex_row(rows))};

percent: ?(part, whole){whole=0: "-", fixed(100*part/whole, 1)+"%"};

info: ?(archive){
  is_err(archive): archive,
  h: read_header(archive);
  is_err(h): h,
  join(
    {
      "original  "+str(h.size)+" bytes",
      "packed    "+str(len(archive))+" bytes ("+percent(len(archive), h.size)+")",
      "checksum  "+to_hex(word_bytes(h.checksum)),
      "state     "+verdict(archive)},
    nl)};

token_text: ?(t){type(t)="byte": chr(t.value), "<"+str(t.length)+","+str(t.distance)+">"};

symbol_name: ?(s){
  s>END: "copy "+str(bucket_base(s-END-1)+MIN_MATCH)+"+",
  s=END: "end",
  s>32&(s<127): chr(s),
  "0x"+hex_byte(s)};

code_text: ?(c){join(map(reverse(range(0, c.width)), ?(bits, i){str(bit_and(shr(bits, i), 1))}(c.bits)), "")};

entropy(in bits a byte): ?(data){
  counts: filter(fold(data, repeat(0, 256), increment), ?(n){n>0});
  sum(map(counts, ?(total, n){n/total*log(total/n)/log(2)}(len(data))))};

stats: ?(data, level){
  tokens: tokenise(data, level);
  copies: copies_in(tokens);
  lengths: main_lengths(tokens);
  row: ?(codes, s){"  "+symbol_name(s)+tab+code_text(at(codes, s))};
  join(
    {
      str(len(data))+" bytes, with an entropy of "+fixed(entropy(data), 2)+" bits each",
      str(len(tokens)-len(copies))+" literals and "+str(len(copies))+" copies",
      "copies cover "+percent(sum(map(copies, ?(t){t.length})), len(data)),
      "the shortest codes:"}
      +map(slice(canonical_order(lengths), 0, 10), row(assign_codes(lengths))),
    nl)};

on_file: ?(command, data, level_name){
  is_err(data): data,
  level: or_else(get(levels, level_name), error("there is no level "+level_name));
  is_err(level): level,
  command="pack": to_hex(compress(data, level)),
  command="tokens": join(map(tokenise(data, level), token_text), ""),
  stats(data, level)};

unpack: ?(archive){is_err(archive): archive, puts(to_text(decompress(archive)))};

parse_size: ?(text){
  n: or_else(num(text), 0);
  n>=1&(n=floor(n)): n,
  error("SIZE must be a whole number from 1 up")};

main: ?(args){
  len(args)<2: error(usage),
  command: head(args);
  subject: at(args, 1);
  find({"pack", "tokens", "stats"}, command)>=0: on_file(command, to_bytes(fgets(subject)), get_or(args, 2, "normal")),
  command="unpack": unpack(from_hex(fgets(subject))),
  command="info": info(from_hex(fgets(subject))),
  command/="bench"&(command/="generate"): error(usage),
  size: parse_size(subject);
  is_err(size): size,
  command="bench": bench(size),
  len(args)>2: generate(parse_grammar(fgets(at(args, 2))), 2024, size),
  generate(parse_grammar(default_grammar), 2024, size)};

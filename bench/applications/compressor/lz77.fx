// LZ77 with hash chains and lazy matching. A token is a literal byte, or a copy of earlier bytes.

MIN_MATCH: 3;
MAX_MATCH: 258;
WINDOW: 32768;
HASH_SIZE: 4096;

levels: dict({
  {"fast", level{chain: 4, enough: 16, lazy: _false}},
  {"normal", level{chain: 16, enough: 64, lazy: _true}},
  {"best", level{chain: 128, enough: MAX_MATCH, lazy: _true}}});

no_match: copy{length: 0, distance: 0};

hash_at: ?(data, i){mod(at(data, i)*1089+(at(data, i+1)*33)+at(data, i+2), HASH_SIZE)};

// `newest` has the last position of each hash, and `earlier` leads from a position to the one before it.
insert: ?(data, c, i){
  i+MIN_MATCH>len(data): c,
  h: hash_at(data, i);
  c.{earlier: set(c.earlier, i, at(c.newest, h)), newest: set(c.newest, h, i)}};

common_length: ?(data, a, b, n, limit){
  n>=limit: n,
  at(data, a+n)=at(data, b+n): common_length(data, a, b, n+1, limit),
  n};

follow_chain: ?(data, earlier, i, candidate, tries, enough, best){
  candidate<0|(tries=0)|(i-candidate>WINDOW)|(best.length>=enough): best,
  n: common_length(data, candidate, i, 0, min(MAX_MATCH, len(data)-i));
  next: at(earlier, candidate);
  n>best.length: follow_chain(data, earlier, i, next, tries-1, enough, copy{length: n, distance: i-candidate}),
  follow_chain(data, earlier, i, next, tries-1, enough, best)};

longest_match: ?(data, level, c, i){
  i+MIN_MATCH>len(data): no_match,
  follow_chain(data, c.earlier, i, at(c.newest, hash_at(data, i)), level.chain, level.enough, no_match)};

look_ahead: ?(data, level, c, i, here){
  level.lazy&(here.length<level.enough): longest_match(data, level, c, i+1),
  no_match};

tokens_from(the tokens from position i on, where the longest match is known): ?(data, level, chains, i, here, tokens){
  i>=len(data): tokens,
  c: insert(data, chains, i);
  here.length<MIN_MATCH:
    tokens_from(data, level, c, i+1, longest_match(data, level, c, i+1), push(tokens, byte{value: at(data, i)})),
  ahead: look_ahead(data, level, c, i, here);
  ahead.length>here.length: tokens_from(data, level, c, i+1, ahead, push(tokens, byte{value: at(data, i)})),
  end: i+here.length;
  after: for(i+1, end, c, insert(data));
  tokens_from(data, level, after, end, longest_match(data, level, after, end), push(tokens, here))};

tokenise: ?(data, level){
  tokens_from(data, level, chains{newest: repeat(-1, HASH_SIZE), earlier: repeat(-1, len(data))}, 0, no_match, {})};

copy_back: ?(out, distance, length){
  for(0, length, out, ?(distance, out, i){push(out, at(out, len(out)-distance))}(distance))};

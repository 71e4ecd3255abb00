// The compressor's benchmark in JavaScript: node twin.js bench SIZE.
'use strict';

const GRAMMAR = `# Prose mixed with the lines of a log.
text = <sentence> | <sentence> <sentence> </> | <entry> </>
sentence = <subject> <verb> <object> . | <subject> <verb> <object> <place> . | when <subject> <verb> <object> , <sentence>
subject = the <noun> | the <quality> <noun> | every <noun> | no <quality> <noun> <place>
object = a <noun> | some <quality> <noun> | <#> of them | the <noun> and <object>
place = near the <noun> | under a <quality> <noun> | behind gate <#> | in the morning | after dark
noun = river | engine | harbour | letter | mountain | signal | garden | window | bridge | market | lantern | orchard
quality = quiet | broken | distant | yellow | narrow | ancient | restless | frozen | hollow
verb = follows | carries | hides | measures | repairs | remembers | crosses | watches
entry = <level> request <#> from node <#> took <#> ms | <level> cache <state> for key <#> | <level> worker <#> is <state>
level = [info] | [info] | [debug] | [warning] | [error]
state = ready | stale | missing | busy`;

const MAX_NESTING = 200;
const MIN_MATCH = 3, MAX_MATCH = 258, WINDOW = 32768, HASH_SIZE = 4096, MAX_BITS = 15;
const MAGIC = [70, 88, 90], VERSION = 1, HEADER_SIZE = 12, BLOCK_TOKENS = 4096;
const END = 256, MAIN_SYMBOLS = 273, DISTANCE_SYMBOLS = 30;
const LEVELS = {
  fast: { chain: 4, enough: 16, lazy: false },
  normal: { chain: 16, enough: 64, lazy: true },
  best: { chain: 128, enough: MAX_MATCH, lazy: true },
};

const words = text => text.split(/\s+/).filter(Boolean);
const filled = (n, x) => new Array(n).fill(x);
const atLine = (line, text) => new Error(`line ${line}: ${text}`);

function parseSymbol(word) {
  if (word === '<#>') return { kind: 'figure', text: '' };
  if (word === '</>') return { kind: 'literal', text: '\n' };
  if (word.length > 2 && word.startsWith('<') && word.endsWith('>')) return { kind: 'call', text: word.slice(1, -1) };
  return { kind: 'literal', text: word + ' ' };
}

function parseGrammar(source) {
  const rules = new Map();
  source.split('\n').forEach((row, i) => {
    const text = row.trim(), line = i + 1;
    if (text === '' || text[0] === '#') return;
    const mark = text.indexOf('=');
    if (mark < 0) throw atLine(line, "expected '=' after the name of the rule");
    const name = text.slice(0, mark).trim();
    if (words(name).length !== 1) throw atLine(line, 'a rule needs a name of one word');
    if (rules.has(name)) throw atLine(line, `${name} is already defined on line ${rules.get(name).line}`);
    const choices = text.slice(mark + 1).split('|').map(choice => words(choice).map(parseSymbol));
    const empty = choices.findIndex(choice => choice.length === 0);
    if (empty >= 0) throw atLine(line, `choice ${empty + 1} of ${name} is empty`);
    rules.set(name, { line, choices });
  });
  if (rules.size === 0) throw new Error('the grammar has no rules');
  for (const { line, choices } of rules.values()) {
    const unknown = choices.flat().find(s => s.kind === 'call' && !rules.has(s.text));
    if (unknown) throw atLine(line, `there is no rule ${unknown.text}`);
  }
  return rules;
}

function generate(rules, seed, size) {
  let text = '';
  function expand(symbol, depth) {
    if (symbol.kind === 'literal') { text += symbol.text; return; }
    seed = (seed * 48271) % 2147483647;
    if (symbol.kind === 'figure') { text += `${seed % 1000} `; return; }
    const { line, choices } = rules.get(symbol.text);
    if (depth > MAX_NESTING) throw atLine(line, `${symbol.text} nests too deeply`);
    for (const s of choices[seed % choices.length]) expand(s, depth + 1);
  }
  const start = { kind: 'call', text: rules.keys().next().value };
  while (text.length < size) expand(start, 0);
  return text.slice(0, size);
}

function toBytes(text) {
  const bytes = [];
  for (let i = 0; i < text.length; i++) {
    const x = text.charCodeAt(i);
    if (x > 255) throw new Error(`character ${i + 1} is not in Latin-1`);
    bytes.push(x);
  }
  return bytes;
}

// A token is a literal byte, as a number, or a copy {length, distance}.
const NO_MATCH = { length: 0, distance: 0 };

function tokenise(data, level) {
  const newest = filled(HASH_SIZE, -1), earlier = filled(data.length, -1), tokens = [];
  const hashAt = i => (data[i] * 1089 + data[i + 1] * 33 + data[i + 2]) % HASH_SIZE;
  function insert(i) {
    if (i + MIN_MATCH > data.length) return;
    const h = hashAt(i);
    earlier[i] = newest[h];
    newest[h] = i;
  }
  function longestMatch(i) {
    if (i + MIN_MATCH > data.length) return NO_MATCH;
    const limit = Math.min(MAX_MATCH, data.length - i);
    let length = 0, distance = 0, tries = level.chain;
    for (let c = newest[hashAt(i)]; c >= 0 && tries > 0 && i - c <= WINDOW && length < level.enough; c = earlier[c], tries--) {
      let n = 0;
      while (n < limit && data[c + n] === data[i + n]) n++;
      if (n > length) { length = n; distance = i - c; }
    }
    return { length, distance };
  }
  let i = 0, here = NO_MATCH;
  while (i < data.length) {
    insert(i);
    if (here.length < MIN_MATCH) {
      tokens.push(data[i++]);
      here = longestMatch(i);
      continue;
    }
    const ahead = level.lazy && here.length < level.enough ? longestMatch(i + 1) : NO_MATCH;
    if (ahead.length > here.length) {
      tokens.push(data[i++]);
      here = ahead;
      continue;
    }
    tokens.push(here);
    const end = i + here.length;
    for (i++; i < end; i++) insert(i);
    here = longestMatch(i);
  }
  return tokens;
}

const lighter = (a, b) => a.weight < b.weight || (a.weight === b.weight && a.order < b.order);

function heapPush(heap, x) {
  let i = heap.length;
  for (; i > 0 && lighter(x, heap[(i - 1) >> 1]); i = (i - 1) >> 1) heap[i] = heap[(i - 1) >> 1];
  heap[i] = x;
}

function heapPop(heap) {
  const top = heap[0], x = heap.pop();
  if (heap.length === 0) return top;
  let i = 0;
  for (let child = 1; child < heap.length; child = 2 * i + 1) {
    if (child + 1 < heap.length && lighter(heap[child + 1], heap[child])) child++;
    if (!lighter(heap[child], x)) break;
    heap[i] = heap[child];
    i = child;
  }
  heap[i] = x;
  return top;
}

function codeLengths(counts) {
  const heap = [], lengths = filled(counts.length, 0);
  counts.forEach((weight, order) => { if (weight > 0) heapPush(heap, { weight, order, zero: null, one: null }); });
  if (heap.length === 0) return lengths;
  for (let order = counts.length; heap.length > 1; order++) {
    const zero = heapPop(heap), one = heapPop(heap);
    heapPush(heap, { weight: zero.weight + one.weight, order, zero, one });
  }
  function noteDepths(tree, depth) {
    if (tree.zero === null) lengths[tree.order] = Math.max(depth, 1);
    else { noteDepths(tree.zero, depth + 1); noteDepths(tree.one, depth + 1); }
  }
  noteDepths(heap[0], 0);
  return Math.max(...lengths) <= MAX_BITS ? lengths : codeLengths(counts.map(n => Math.ceil(n / 2)));
}

const canonicalOrder = lengths => [...lengths.keys()].filter(s => lengths[s] > 0).sort((a, b) => lengths[a] - lengths[b]);

function assignCodes(lengths) {
  const codes = filled(lengths.length, null);
  let bits = 0, width = 0;
  for (const symbol of canonicalOrder(lengths)) {
    bits <<= lengths[symbol] - width;
    width = lengths[symbol];
    codes[symbol] = { bits: bits++, width };
  }
  return codes;
}

const bucketOf = n => (n < 4 ? n : 2 + bucketOf(n >> 1));
const extraWidth = bucket => (bucket < 4 ? 0 : (bucket >> 1) - 1);
const bucketBase = bucket => (bucket < 4 ? bucket : (2 + (bucket & 1)) << extraWidth(bucket));

class Writer {
  constructor(bytes) { this.bytes = bytes; this.pending = 0; this.count = 0; }
  bits(value, width) {
    this.pending = (this.pending << width) + value;
    this.count += width;
    while (this.count >= 8) {
      this.count -= 8;
      this.bytes.push(this.pending >> this.count);
      this.pending &= (1 << this.count) - 1;
    }
  }
  symbol(codes, s) { this.bits(codes[s].bits, codes[s].width); }
  bucketed(codes, first, n) {
    const bucket = bucketOf(n);
    this.symbol(codes, first + bucket);
    this.bits(n - bucketBase(bucket), extraWidth(bucket));
  }
  lengths(lengths) {
    for (let i = 0; i < lengths.length;) {
      if (lengths[i] > 0) { this.bits(lengths[i++], 4); continue; }
      let run = 1;
      while (run < 32 && lengths[i + run] === 0) run++;
      this.bits(run - 1, 9);
      i += run;
    }
  }
  finish() {
    this.bits(0, (8 - this.count) % 8);
    return this.bytes;
  }
}

class Corrupt extends Error {
  constructor(position, text) { super(`byte ${position >> 3}: ${text}`); }
}

class Reader {
  constructor(bytes, position) { this.bytes = bytes; this.position = position; }
  need(width) { if (this.position + width > 8 * this.bytes.length) throw new Corrupt(this.position, 'the data ends too soon'); }
  bit() { const p = this.position++; return (this.bytes[p >> 3] >> (7 - (p & 7))) & 1; }
  bits(width) {
    this.need(width);
    let value = 0;
    for (let i = 0; i < width; i++) value = 2 * value + this.bit();
    return value;
  }
  extra(bucket) { return this.bits(extraWidth(bucket)) + bucketBase(bucket); }
  symbol({ counts, symbols }) {
    for (let width = 1, offset = 0, index = 0; width <= MAX_BITS; width++) {
      this.need(1);
      offset = 2 * offset + this.bit();
      if (offset < counts[width]) return symbols[index + offset];
      offset -= counts[width];
      index += counts[width];
    }
    throw new Corrupt(this.position, 'no symbol has this code');
  }
  decoder(count) {
    const start = this.position, lengths = [], counts = filled(MAX_BITS + 1, 0);
    while (lengths.length < count) {
      const length = this.bits(4);
      if (length > 0) lengths.push(length);
      else lengths.push(...filled(this.bits(5) + 1, 0));
    }
    if (lengths.length > count) throw new Corrupt(this.position, 'a run of zeros passes the end of the table');
    for (const length of lengths) counts[length]++;
    let room = 1;
    for (let width = 1; width <= MAX_BITS; width++) room = 2 * room - counts[width];
    if (room < 0) throw new Corrupt(start, 'the code lengths make no prefix code');
    return { counts, symbols: canonicalOrder(lengths) };
  }
}

function checksum(data) {
  let low = 1, high = 0;
  for (let i = 0; i < data.length; i++) {
    low = (low + data[i]) % 65521;
    high = (high + low) % 65521;
  }
  return high * 65536 + low;
}

const wordBytes = n => [24, 16, 8, 0].map(shift => (n >>> shift) & 255);
const wordAt = (bytes, i) => bytes.slice(i, i + 4).reduce((n, x) => n * 256 + x, 0);

function writeBlock(w, tokens, final) {
  const counts = filled(MAIN_SYMBOLS, 0), distanceCounts = filled(DISTANCE_SYMBOLS, 0);
  counts[END]++;
  for (const t of tokens) {
    if (typeof t === 'number') counts[t]++;
    else { counts[END + 1 + bucketOf(t.length - MIN_MATCH)]++; distanceCounts[bucketOf(t.distance - 1)]++; }
  }
  const lengths = codeLengths(counts), distances = codeLengths(distanceCounts);
  const codes = assignCodes(lengths), distanceCodes = assignCodes(distances);
  w.bits(final ? 1 : 0, 1);
  w.lengths(lengths);
  w.lengths(distances);
  for (const t of tokens) {
    if (typeof t === 'number') w.symbol(codes, t);
    else { w.bucketed(codes, END + 1, t.length - MIN_MATCH); w.bucketed(distanceCodes, 0, t.distance - 1); }
  }
  w.symbol(codes, END);
}

function compress(data, level) {
  const w = new Writer([...MAGIC, VERSION, ...wordBytes(data.length), ...wordBytes(checksum(data))]);
  const tokens = tokenise(data, level);
  let i = 0;
  do {
    writeBlock(w, tokens.slice(i, i + BLOCK_TOKENS), i + BLOCK_TOKENS >= tokens.length);
    i += BLOCK_TOKENS;
  } while (i < tokens.length);
  return w.finish();
}

function readBlock(r, size, out) {
  const symbols = r.decoder(MAIN_SYMBOLS), distances = r.decoder(DISTANCE_SYMBOLS);
  for (;;) {
    const start = r.position;
    if (out.length > size) throw new Corrupt(start, 'there is more data than the header says');
    const s = r.symbol(symbols);
    if (s === END) return;
    if (s < END) { out.push(s); continue; }
    const length = r.extra(s - END - 1) + MIN_MATCH, distance = r.extra(r.symbol(distances)) + 1;
    if (distance > out.length) throw new Corrupt(start, 'a copy starts before the data');
    for (let i = 0; i < length; i++) out.push(out[out.length - distance]);
  }
}

function decompress(bytes) {
  if (bytes.length < HEADER_SIZE) throw new Corrupt(8 * bytes.length, 'the header is incomplete');
  if (MAGIC.some((x, i) => bytes[i] !== x)) throw new Corrupt(0, 'this is not an archive');
  if (bytes[3] !== VERSION) throw new Corrupt(24, `version ${bytes[3]} is not supported`);
  const size = wordAt(bytes, 4), r = new Reader(bytes, 8 * HEADER_SIZE), out = [];
  for (let final = 0; !final;) {
    final = r.bits(1);
    readBlock(r, size, out);
  }
  if (out.length !== size) throw new Corrupt(r.position, `expected ${size} bytes, got ${out.length}`);
  if (Math.ceil(r.position / 8) < bytes.length) throw new Corrupt(r.position + 7, 'there are bytes after the last block');
  if (checksum(out) !== wordAt(bytes, 8)) throw new Corrupt(64, 'the checksum does not match');
  return out;
}

function verdict(archive) {
  try {
    decompress(archive);
    return 'intact';
  } catch (e) {
    if (e instanceof Corrupt) return e.message;
    throw e;
  }
}

function bench(size) {
  const data = toBytes(generate(parseGrammar(GRAMMAR), 2024, 100 * size));
  console.log(`text: ${data.length} bytes, checksum ${checksum(data)}`);
  for (const [name, level] of Object.entries(LEVELS)) {
    const archive = compress(data, level), restored = decompress(archive);
    if (restored.length !== data.length || restored.some((x, i) => x !== data[i])) {
      throw new Error(`the round trip at level ${name} changed the data`);
    }
    console.log(`${name}: ${archive.length} bytes, checksum ${checksum(archive)}`);
  }
  const sample = compress(data.slice(0, 2000), LEVELS.fast);
  const flipped = (i, mask) => sample.with(i, sample[i] ^ mask);
  for (const archive of [flipped(1, 1), flipped(9, 16), flipped(14, 85), flipped(sample.length >> 1, 255), sample.slice(0, -5)]) {
    console.log(`damaged: ${verdict(archive)}`);
  }
}

if (process.argv[2] === 'bench' && process.argv.length === 4) bench(Number(process.argv[3]));
else { console.error('usage: node twin.js bench SIZE'); process.exitCode = 1; }

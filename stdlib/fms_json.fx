// JSON for the values of FMS. It has no booleans, null or objects: true reads as 1, false and null as 0, and an
// object as an array of [key,value] pairs. A function is written as its source, in a string.

_json_escaped(the characters that have a short escape): """\/"+__character(8)+__character(12)+nl+__character(13)+tab;
_json_escapes(what follows the backslash for each): """\/bfnrt";
_json_hex(the hexadecimal digits): "0123456789abcdef";

_json_text(x js): ?(x){__specialised(_json_with)("", x)};
_json_with(appends a value to out): ?(out, x){
  __is_num(x): out+__show(x),
  _big_is(x): out+__generic(_big_text)(x),
  _fms_are_numbers(x): out+"["+_fms_joined(x, ",")+"]",
  __is_list(x): _json_with_items(out+"[", x, 0),
  _fms_is_function(x): _json_quoted(out, x.source),
  _json_quoted(out, _fms_plain(x))};
_json_with_items(appends the elements from index i on): ?(out, xs, i){
  i=__length(xs): out+"]",
  i=0: _json_with_items(_json_with(out, __item(xs, i)), xs, 1),
  _json_with_items(_json_with(out+",", __item(xs, i)), xs, i+1)};
_json_quoted(appends a string in quotes): ?(out, s){_json_with_chars(out+"""", s, 0)};
_json_with_chars(appends the characters from index i on): ?(out, s, i){
  i=__length(s): out+"""",
  __item(s, i)<" "|(__item(s, i)="""")|(__item(s, i)="\"): _json_with_chars(out+"\"+_json_escape(__item(s, i)), s, i+1),
  _json_with_chars(out+__item(s, i), s, i+1)};
_json_escape(what follows the backslash for a character): ?(c){
  or_else(
    at(_json_escapes, find(_json_escaped, c)), "u00"+at(_json_hex, div(ord(c), 16))+at(_json_hex, mod(ord(c), 16)))};

// A reading function gives read{value,end}, or an error that says where the text stops being JSON.
_json_parse(x jp. Only a program that has this gets a specialised reader): ?(x){
  _fms_is_text(x): _json_or_fail(_json_all(_fms_plain(x), __specialised(_json_read_from)(_fms_plain(x), 0))),
  _fms_refuse_one("jp", x)};
_json_or_fail(a value, unless it is an error): ?(x){is_err(x): _fms_fail("jp: "+message(x)), x};
_json_value(the value that a whole string spells, or an error): ?(s){_json_all(s, _json_read(s, 0))};
_json_all(the value that was read, if nothing follows it):
  ?(s, r){is_err(r): r, _json_skip(s, r.end)<__length(s): _json_wrong(s, _json_skip(s, r.end)), r.value};
_json_wrong(the error for the character at i):
  ?(s, i){i<__length(s): __error("the text is not JSON at character "+__show(i+1)), __error("the JSON ends too soon")};

_json_at(the character at i, or "" after the end): ?(s, i){i<__length(s): __item(s, i), ""};
_json_is_among(whether there is a character at i, and it is one of these):
  ?(chars, s, i){i<__length(s): __search(chars, __item(s, i), 0)>=0, _false};
_json_code(the code point at i, or -1 after the end): ?(s, i){i<__length(s): __code_at(s, i), -1};
_json_skip(the first index from i on that holds no blank): ?(s, i){
  code: _json_code(s, i);
  code=32|(code=9)|(code=10)|(code=13): _json_skip(s, i+1),
  i};

_json_read(reads a value, after any blanks. Inlined at each use, that would take seconds to compile):
  ?(s, i){__generic(_json_read_from)(s, i)};
_json_read_from(likewise): ?(s, i){__is_str(s)&__is_whole(i): _json_read_at(s, _json_skip(s, i))};
_json_read_at(reads the value that starts at i): ?(s, i){
  _json_at(s, i)="""": _json_string(s, i+1, ""),
  _json_at(s, i)="[": _json_open(s, _json_skip(s, i+1), "]"),
  _json_at(s, i)="{": _json_open(s, _json_skip(s, i+1), "}"),
  _json_at(s, i)>="a": __generic(_json_word)(s, i),
  _json_number(s, i, _json_exponent(s, _json_fraction(s, _json_whole(s, i+_fms_bit(_json_at(s, i)="-")))))};
_json_word(reads true, false or null): ?(s, i){
  slice(s, i, i+4)="true": read{value: 1, end: i+4},
  slice(s, i, i+4)="null": read{value: 0, end: i+4},
  slice(s, i, i+5)="false": read{value: 0, end: i+5},
  _json_wrong(s, i)};

_json_open(reads an array or an object, from its first entry): ?(s, i, closer){
  _json_at(s, i)=closer: read{value: {}, end: i+1},
  _json_entries(s, _json_entry(s, i, closer), closer, {})};
_json_entries(adds to out the entry that was read, and those after it):
  ?(s, r, closer, out){is_err(r): r, _json_next(s, _json_skip(s, r.end), closer, __push(out, r.value))};
_json_next(goes on after an entry): ?(s, i, closer, out){
  _json_at(s, i)=closer: read{value: out, end: i+1},
  _json_at(s, i)=",": _json_entries(s, _json_entry(s, _json_skip(s, i+1), closer), closer, out),
  _json_wrong(s, i)};
_json_entry(reads an element, or a key and its value): ?(s, i, closer){
  closer="]": _json_read(s, i),
  _json_at(s, i)="""": _json_member(s, _json_read(s, i)),
  _json_wrong(s, i)};
_json_member(reads the value after a key): ?(s, key){
  is_err(key): key,
  _json_at(s, _json_skip(s, key.end))=":": _json_pair(key.value, _json_read(s, _json_skip(s, key.end)+1)),
  _json_wrong(s, _json_skip(s, key.end))};
_json_pair(a key and the value that was read): ?(key, r){is_err(r): r, read{value: {key, r.value}, end: r.end}};

_json_digits(the index after one digit or more):
  ?(s, i){_json_is_digit(s, i): _json_after_digits(s, i+1), _json_wrong(s, i)};
_json_after_digits(the first index from i on that holds none):
  ?(s, i){_json_is_digit(s, i): _json_after_digits(s, i+1), i};
_json_is_digit(whether there is one at i): ?(s, i){
  code: _json_code(s, i);
  code>=48&(code<=57)};
_json_whole(the index after a number's whole part): ?(s, i){_json_at(s, i)="0": i+1, _json_digits(s, i)};
_json_fraction(the index after its fraction, if it has one):
  ?(s, i){is_err(i): i, _json_at(s, i)=".": _json_digits(s, i+1), i};
_json_exponent(the index after its exponent, if it has one): ?(s, i){
  is_err(i): i,
  _json_code(s, i)=69|(_json_code(s, i)=101): _json_digits(s, i+1+_fms_bit(_json_is_among("+-", s, i+1))),
  i};
_json_number(reads the number from start up to end):
  ?(s, start, end){is_err(end): end, _json_finite(_fms_numeral(slice(s, start, end)), end)};
_json_finite(the number that was read, if a double can hold it):
  ?(x, end){__same(x, _inf)|__same(x, -_inf): __error("a number is too large for a double"), read{value: x, end: end}};

_json_string(reads the rest of a string, which starts with out): ?(s, i, out){
  _json_at(s, i)<" ": _json_wrong(s, i),
  __item(s, i)="""": read{value: out, end: i+1},
  __item(s, i)/="\": _json_string(s, i+1, out+__item(s, i)),
  _json_is_among(_json_escapes, s, i+1):
    _json_string(s, i+2, out+at(_json_escaped, find(_json_escapes, __item(s, i+1)))),
  _json_unicode(s, i, _json_unit(s, i), _json_unit(s, i+6), out)};
_json_unicode(goes on after the \u at i, and after the next too if they are a surrogate pair. Half of one is U+FFFD):
  ?(s, i, unit, next, out){
    unit<0: _json_wrong(s, i),
    div(unit, 1024)=54&(div(next, 1024)=55): _json_string(s, i+12, out+chr(mod(unit, 1024)*1024+mod(next, 1024)+65536)),
    _json_string(s, i+6, out+or_else(chr(unit), chr(65533)))};
_json_unit(the number in the \u at i, or -1 if there is none):
  ?(s, i){slice(s, i, i+2)="\u"&(i+6<=__length(s)): fold(chars(lower(slice(s, i+2, i+6))), 0, _json_hex_step), -1};
_json_hex_step(a number with one more digit, or -1 after anything but digits):
  ?(n, c){n<0|(find(_json_hex, c)<0): -1, 16*n+find(_json_hex, c)};

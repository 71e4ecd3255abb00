// Strings are sequences of Unicode code points. len, at, head, last, tail, slice, reverse and find take them too.

_str+_str(s followed by t): ?(s, t){__concatenate(s, t)};
_str<_str(lexicographic, by code point): ?(s, t){__text_less(s, t)};
_str=_str(whether both have the same characters): ?(s, t){__text_equal(s, t)};

nl(a line feed): __character(10);
tab(a tab): __character(9);

//: gives_number takes_string cheap hands_on_errors
ord(the code point of a one-character string):
  ?(c){__is_str(c)&__has_index(c, 0)&-__has_index(c, 1): __code_at(c, 0), _expected("ord", "one character", {c})};
//: gives_sequence
chr(the one-character string with the code point n): ?(n){
  __is_within(n, 0, 1114111)&-__is_within(n, 55296, 57343): __character(n),
  _expected("chr", "a Unicode code point", {n})};

//: takes_string
chars(the list of the characters of s):
  ?(s){__is_str(s): _listed_by(_char_at(s), __length(s)), _expected("chars", "a string", {s})};
_char_at(the character at i): ?(s, i){__item(s, i)};

_is_space(whether a code point is ASCII white space): ?(code){code=32|(code>=9&(code<=13))};
_skip_space(the first index from i on that holds no white space, or the length):
  ?(s, i){i>=__length(s): i, _is_space(__code_at(s, i)): _skip_space(s, i+1), i};
_skip_word(the first index from i on that holds white space, or the length):
  ?(s, i){i>=__length(s): i, _is_space(__code_at(s, i)): i, _skip_word(s, i+1)};

//: takes_string
words(the parts of s between runs of ASCII white space):
  ?(s){__is_str(s): _words(s, _skip_space(s, 0), {}), _expected("words", "a string", {s})};
_words(adds to out the words from the one at start on):
  ?(s, start, out){start<__length(s): _add_word(s, start, _skip_word(s, start), out), out};
_add_word(adds the word from start up to end):
  ?(s, start, end, out){_words(s, _skip_space(s, end), __push(out, __section(s, start, end)))};

//: takes_string
lines(the lines of s, which end in LF or CRLF; a final line end starts no further line):
  ?(s){__is_str(s): _lines(s, 0, {}), _expected("lines", "a string", {s})};
_lines(adds to out the lines from the one at start on):
  ?(s, start, out){start<__length(s): _add_line(s, start, __search(s, nl, start), out), out};
_add_line(adds the line from start up to the line feed at end, or the last one if end is -1): ?(s, start, end, out){
  end<0: __push(out, __section(s, start, __length(s))),
  _lines(s, end+1, __push(out, __section(s, start, _before_return(s, start, end))))};
_before_return(end, or one less if the line ends in a carriage return):
  ?(s, start, end){end=start: end, __code_at(s, end-1)=13: end-1, end};

//: takes_string
split(the parts of s between occurrences of sep, which must not be empty): ?(s, sep){
  __is_str(s)&__is_str(sep)&__has_index(sep, 0): _split(s, sep, 0, {}),
  _expected("split", "a string and a separator that is not empty", {s, sep})};
_split(adds to out the parts from start on):
  ?(s, sep, start, out){_add_part(s, sep, start, __search(s, sep, start), out)};
_add_part(adds the part from start up to the separator at end, or the last one if end is -1):
  ?(s, sep, start, end, out){
    end<0: __push(out, __section(s, start, __length(s))),
    _split(s, sep, end+__length(sep), __push(out, __section(s, start, end)))};

//: gives_sequence takes_string
join(the strings one after another, with sep between them): ?(strings, sep){
  __is_list(strings)&__is_str(sep): _join(strings, sep, 0, ""),
  _expected("join", "a list and a string", {strings, sep})};
_join(appends to out the strings from index i on):
  ?(strings, sep, i, out){i<__length(strings): _join_next(__item(strings, i), strings, sep, i, out), out};
_join_next(appends s, the string at i): ?(s, strings, sep, i, out){
  -__is_str(s): _expected("join", "only strings in the list", {s}),
  i=0: _join(strings, sep, 1, s),
  _join(strings, sep, i+1, out+sep+s)};

//: takes_string
replace(s with new for each occurrence of old, which must not be empty): ?(s, old, new){
  __is_str(s)&__is_str(old)&__has_index(old, 0)&__is_str(new): _join(_split(s, old, 0, {}), new, 0, ""),
  _expected("replace", "three strings, the second not empty", {s, old, new})};

//: takes_string
trim(s without ASCII white space at its ends):
  ?(s){__is_str(s): _trim(s, _skip_space(s, 0), __length(s)), _expected("trim", "a string", {s})};
_trim(moves end back over white space):
  ?(s, start, end){end<=start: "", _is_space(__code_at(s, end-1)): _trim(s, start, end-1), __section(s, start, end)};

//: takes_string
upper(s with its ASCII letters in upper case):
  ?(s){__is_str(s): _recased(s, 0, 97, -32, ""), _expected("upper", "a string", {s})};
//: takes_string
lower(s with its ASCII letters in lower case):
  ?(s){__is_str(s): _recased(s, 0, 65, 32, ""), _expected("lower", "a string", {s})};
_recased(appends to out the characters from index i on, with the 26 letters from the code point a moved by shift):
  ?(s, i, a, shift, out){
    i<__length(s): _recased(s, i+1, a, shift, out+__character(_moved(__code_at(s, i), a, shift))),
    out};
_moved(a code point, moved by shift if it is one of the 26 from a):
  ?(code, a, shift){code>=a&(code<(a+26)): code+shift, code};

//: gives_sequence
pad_left(str(x), preceded by as many of the character fill as make it width long): ?(x, width, fill){
  _pads(x, width, fill): _filled("", width-__length(str(x)), fill)+str(x),
  _bad_pad("pad_left", x, width, fill)};
//: gives_sequence
pad_right(str(x), followed by as many of the character fill as make it width long): ?(x, width, fill){
  _pads(x, width, fill): _filled(str(x), width-__length(str(x)), fill),
  _bad_pad("pad_right", x, width, fill)};
_pads(whether these are fit for that):
  ?(x, width, fill){-__is_err(x)&__is_whole(width)&__is_str(fill)&__has_index(fill, 0)&-__has_index(fill, 1)};
_bad_pad(refuses them): ?(name, x, width, fill){
  __is_err(x): __rare(x),
  _expected(name, "a value, a whole number and one character", {x, width, fill})};
_filled(appends n of a character):
  ?(out, n, fill){n>64: out+join(repeat(fill, n), ""), n>0: _filled(out+fill, n-1, fill), out};

//: takes_string
numbers(the decimal numbers in s, such as -12, 3.5 and 1e-9. A minus or a point straight after a letter or a digit starts none, so 7-8 is two):
  ?(s){__is_str(s): _numbers(s, 0, {}), _expected("numbers", "a string", {s})};
_numbers(adds to out those from index i on): ?(s, i, out){
  i>=__length(s): out,
  digits: _first_digit(s, i);
  digits<0: _numbers(s, i+1, out),
  whole: _after_digits(s, digits);
  has_fraction: _code_or_end(s, whole)=46&_is_digit(s, whole+1)&(__code_at(s, max(i, digits-1))/=46);
  end: _after_exponent(s, (has_fraction: _after_digits(s, whole+1), whole));
  _numbers(s, end, __push(out, __parse_number(__section(s, i, end))))};
_first_digit(of a number that starts at i, or -1): ?(s, i){
  _is_digit(s, i): i,
  code: __code_at(s, i);
  code/=45&(code/=46)|_follows_word(s, i): -1,
  _is_digit(s, i+1): i+1,
  code=45&(_code_or_end(s, i+1)=46)&_is_digit(s, i+2): i+2,
  -1};
_is_digit(whether there is one at i): ?(s, i){
  code: _code_or_end(s, i);
  code>=48&(code<=57)};
_follows_word(whether a letter, a digit or a point stands before index i): ?(s, i){
  i=0: _false,
  letter: __bit_or(__code_at(s, i-1), 32);
  _is_digit(s, i-1)|(letter>=97&(letter<=122))|(__code_at(s, i-1)=46&(__code_at(s, i)=46))};
_after_exponent(if there is one at i): ?(s, i){
  digits: i+1+_sign_length(_code_or_end(s, i+1));
  _code_or_end(s, i)=101|(_code_or_end(s, i)=69)&_is_digit(s, digits): _after_digits(s, digits),
  i};

//: takes_string
utf8(the bytes of s in UTF-8): ?(s){__is_str(s): __bytes_of(__encode(s)), _expected("utf8", "a string", {s})};
//: gives_sequence
from_utf8(the string that a list of bytes spells in UTF-8): ?(bytes){
  data: _byte_string("from_utf8", bytes);
  __is_err(data): data,
  size: __valid_prefix(data, 0);
  size=__length(data): __decode(data, size, 0),
  __error_about("from_utf8: the byte % at index % starts no whole character", __code_at(data, size), size)};
_byte_string(a list of bytes as one, or an error): ?(name, bytes){
  -__is_list(bytes): _expected(name, "a list of bytes", {bytes}),
  data: __byte_string(bytes);
  __is_str(data): data,
  __or_error(__generic(_no_byte)(name, bytes, 0), "")};
_no_byte(the error for the first element from index i on that is none): ?(name, bytes, i){
  __is_within(__item(bytes, i), 0, 255): _no_byte(name, bytes, i+1),
  _refuse(
    name, {__item(bytes, i)},
    "expected whole numbers from 0 to 255, got "+_described(__item(bytes, i))+" at index "+__show(i))};

// Data as text: CSV and JSON. A byte-order mark at the start of a text is skipped. A bad text gives an error with the
// line and the column, both from 1; a line ends in LF, CRLF or CR.

_after_mark(the index of the first character that is no byte-order mark): ?(s){_code_or_end(s, 0)=0xFEFF: 1, 0};
_code_or_end(the code point at i, or -1 after the end): ?(s, i){i<__length(s): __code_at(s, i), -1};
_bad_text(the error for a mistake at index i):
  ?(name, s, i, problem){__or_error(__generic(_mistake_at)(name+": ", s, i, problem, _after_mark(s), 1, 1), "")};
_mistake_at(counts lines and columns from index j up to i): ?(opening, s, i, problem, j, line, column){
  j>=i: __error(opening+"line "+__show(line)+", column "+__show(column)+": "+problem),
  code: __code_at(s, j);
  code=10|(code=13&(_code_or_end(s, j+1)/=10)): _mistake_at(opening, s, i, problem, j+1, line+1, 1),
  _mistake_at(opening, s, i, problem, j+1, line, column+1)};

//: takes_string
parse_csv(the rows of a text in RFC 4180's CSV, each a list of strings. Rows may differ in length, an empty line is the
          row {}, and a quote within a field that does not start with one is an ordinary character):
  ?(text){__is_str(text): _csv("parse_csv", text, 44), _expected("parse_csv", "a string", {text})};
//: takes_string
parse_csv_with(parse_csv with another separator, such as ";" or tab): ?(text, sep){
  __is_str(text)&_is_separator(sep): _csv("parse_csv_with", text, __code_at(sep, 0)),
  _expected("parse_csv_with", "a string and one character that is no quote or line end", {text, sep})};
_is_separator(whether sep can stand between fields):
  ?(sep){__is_str(sep)&__has_index(sep, 0)&-__has_index(sep, 1): -_ends_field(__code_at(sep, 0), 34), _false};
_ends_field(whether a code point is the separator or a line end): ?(code, sep){code=sep|(code=10)|(code=13)};

_csv(the rows of a text): ?(name, s, sep){
  {stop, problem, rows}: _csv_rows(push, sep, s, _true, _after_mark(s), {});
  __length(problem)=0: rows,
  _bad_text(name, s, stop, problem)};
_csv_rows(the reader of rows: see support_files.fx): ?(f, sep, s, is_last, i, acc){
  i>=__length(s): {__length(s), "", acc},
  __code_at(s, i)=10|(__code_at(s, i)=13): _csv_after(f, sep, s, is_last, i, i, {}, acc),
  _csv_field(f, sep, s, is_last, i, i, {}, acc)};
_after_line_end(the index after the one at i): ?(s, i){_code_or_end(s, i)=13&(_code_or_end(s, i+1)=10): i+2, i+1};
_csv_field(adds the fields from index i on to the row that began at start): ?(f, sep, s, is_last, start, i, row, acc){
  _code_or_end(s, i)=34: _csv_quoted(f, sep, s, is_last, start, i, row, acc),
  end: _field_end(s, sep, i);
  _csv_after(f, sep, s, is_last, start, end, __push(row, __copy_of_text(s, i, end)), acc)};
_field_end(of a field without quotes):
  ?(s, sep, i){i>=__length(s): i, _ends_field(__code_at(s, i), sep): i, _field_end(s, sep, i+1)};
_csv_quoted(the same, for a field whose quote is at i): ?(f, sep, s, is_last, start, i, row, acc){
  {end, field}: _unquoted(s, i+1, "");
  end>=0: _csv_after(f, sep, s, is_last, start, end+1, __push(row, field), acc),
  is_last: {i, "this quote is never closed", acc},
  {start, "", acc}};
_unquoted(the index of the closing quote or -1, and the field, from index i on): ?(s, i, field){
  end: __search(s, """", i);
  end<0: {end, field},
  _code_or_end(s, end+1)=34: _unquoted(s, end+2, field+__copy_of_text(s, i, end+1)),
  {end, field+__copy_of_text(s, i, end)}};
_csv_after(goes on after a field that ends at i): ?(f, sep, s, is_last, start, i, row, acc){
  code: _code_or_end(s, i);
  code=sep: _csv_field(f, sep, s, is_last, start, i+1, row, acc),
  code>=0&(code/=10)&(code/=13): {i, "a separator or a line end must follow a closing quote", acc},
  -is_last&(code/=10)&(i+1>=__length(s)): {start, "", acc},
  _csv_rows(f, sep, s, is_last, _after_line_end(s, i), f(acc, row))};

//: takes_string
parse_json(the value of a text in RFC 8259's JSON. An object is a dict, and null is none{}. Half of a surrogate pair
           becomes U+FFFD):
  ?(text){__is_str(text): _json(text), _expected("parse_json", "a string", {text})};
_json(the value of a whole text): ?(s){
  read: _json_at(s, _json_blanks(s, _after_mark(s)));
  __is_err(read): read,
  end: _json_blanks(s, __item(read, 1));
  end<__length(s): _not_json(s, end, "the end of the text"),
  __item(read, 0)};
_json_blanks(the first index from i on that holds no blank): ?(s, i){
  code: _code_or_end(s, i);
  code=32|(code=10)|(code=13)|(code=9): _json_blanks(s, i+1),
  i};
_not_json(the error for what is at i): ?(s, i, wanted){__or_error(__generic(_unwanted)(s, i, wanted), "")};
_unwanted(says what is at i instead): ?(s, i, wanted){
  i>=__length(s): _bad_text("parse_json", s, i, "expected "+wanted+", but the text ends"),
  __code_at(s, i)<32: _bad_text("parse_json", s, i, "expected "+wanted+", got chr("+__show(__code_at(s, i))+")"),
  _bad_text("parse_json", s, i, "expected "+wanted+", got "+__show(__item(s, i)))};

_json_at(the value that starts at i and the index after it, as a pair; or an error): ?(s, i){
  code: _code_or_end(s, i);
  code=34: _json_string(s, i+1, i+1, ""),
  code=45: _json_number(s, i, i+1),
  code>=48&(code<=57): _json_number(s, i, i),
  code=91: _json_array(s, _json_blanks(s, i+1), {}),
  code=123: _json_object(s, _json_blanks(s, i+1), __empty_dict(0)),
  _spells(s, i, "true"): {_true, i+4},
  _spells(s, i, "false"): {_false, i+5},
  _spells(s, i, "null"): {none{}, i+4},
  _not_json(s, i, "a value")};
_spells(whether a word stands at i): ?(s, i, word){slice(s, i, i+__length(word))=word};

_json_array(adds to out the elements from index i on): ?(s, i, out){
  _code_or_end(s, i)=93&(__length(out)=0): {out, i+1},
  read: _json_at(s, i);
  __is_err(read): read,
  end: _json_blanks(s, __item(read, 1));
  _code_or_end(s, end)=44: _json_array(s, _json_blanks(s, end+1), __push(out, __item(read, 0))),
  _code_or_end(s, end)=93: {__push(out, __item(read, 0)), end+1},
  _not_json(s, end, "a comma or ]")};
_json_object(adds to out the entries from index i on): ?(s, i, out){
  _code_or_end(s, i)=125&(__key_count(out)=0): {out, i+1},
  _code_or_end(s, i)/=34: _not_json(s, i, "a key in double quotes"),
  key: _json_string(s, i+1, i+1, "");
  __is_err(key): key,
  colon: _json_blanks(s, __item(key, 1));
  _code_or_end(s, colon)/=58: _not_json(s, colon, "a colon"),
  read: _json_at(s, _json_blanks(s, colon+1));
  __is_err(read): read,
  end: _json_blanks(s, __item(read, 1));
  _code_or_end(s, end)=44: _json_object(s, _json_blanks(s, end+1), put(out, __item(key, 0), __item(read, 0))),
  _code_or_end(s, end)=125: {put(out, __item(key, 0), __item(read, 0)), end+1},
  _not_json(s, end, "a comma or }")};

_json_number(reads the number at start, whose digits begin at i): ?(s, start, i){
  _code_or_end(s, i)=48: _json_fraction(s, start, i+1),
  _after_digits(s, i)>i: _json_fraction(s, start, _after_digits(s, i)),
  _not_json(s, i, "a digit")};
_after_digits(the first index from i on that holds no digit): ?(s, i){
  code: _code_or_end(s, i);
  code>=48&(code<=57): _after_digits(s, i+1),
  i};
_json_fraction(goes on after the whole part): ?(s, start, i){
  _code_or_end(s, i)/=46: _json_exponent(s, start, i),
  end: _after_digits(s, i+1);
  end>(i+1): _json_exponent(s, start, end),
  _not_json(s, end, "a digit")};
_json_exponent(goes on after the fraction): ?(s, start, i){
  _code_or_end(s, i)/=101&(_code_or_end(s, i)/=69): {__parse_number(__section(s, start, i)), i},
  digits: i+1+_sign_length(_code_or_end(s, i+1));
  end: _after_digits(s, digits);
  end>digits: {__parse_number(__section(s, start, end)), end},
  _not_json(s, end, "a digit")};
_sign_length(1 for a plus or a minus): ?(code){code=43|(code=45): 1, 0};

_json_string(goes on at i with a string, which is out and what has been passed since start): ?(s, start, i, out){
  code: _code_or_end(s, i);
  code=34: {out+__section(s, start, i), i+1},
  code=92: _json_unescape(s, i+1, out+__section(s, start, i)),
  code>=32: _json_string(s, start, i+1, out),
  _not_json(s, i, "a closing quote")};
_json_unescape(goes on after a backslash): ?(s, i, out){
  short: _index_in("""\/bfnrt", s, i);
  short>=0: _json_string(s, i+1, i+1, out+__item(_escaped, short)),
  _code_or_end(s, i)/=117: _not_json(s, i, "an escape"),
  code: _hex_value(s, i+1, 4, 0);
  code<0: _not_json(s, i+1, "four hexadecimal digits"),
  code<0xD800|(code>0xDFFF): _json_string(s, i+5, i+5, out+__character(code)),
  low: _hex_value(s, i+7, 4, 0);
  code<0xDC00&_spells(s, i+5, "\u")&(low>=0xDC00)&(low<=0xDFFF):
    _json_string(s, i+11, i+11, out+__character((code-0xD800)*0x400+(low-0xDC00)+0x10000)),
  _json_string(s, i+5, i+5, out+__character(0xFFFD))};
_escaped(the characters that have a short escape): """\/"+__character(8)+__character(12)+nl+__character(13)+tab;
_index_in(of the character at i among some, or -1): ?(some, s, i){i<__length(s): __search(some, __item(s, i), 0), -1};
_hex_value(goes on from so_far with n more digits from index i; -1 if they are not there): ?(s, i, n, so_far){
  n=0: so_far,
  digit: max(_index_in("0123456789abcdef", s, i), _index_in("0123456789ABCDEF", s, i));
  digit<0: -1,
  _hex_value(s, i+1, n-1, so_far*16+digit)};

to_json(x as JSON without blanks. A dict's keys must be strings or numbers, no two of them spelt alike. An object is
        written like a dict of its members, and none{} is null. An error in x is the result; _nan, the
        infinities, _possible, _illegal and functions are refused):
  ?(x){_with_json("", x)};
_with_json(appends a value to out, or gives an error): ?(out, x){
  __is_str(x): _with_quoted(out+"""", x, 0, 0),
  __is_list(x): _with_elements(out+"[", x, 0),
  __is_dict(x): _with_entries(out+"{", x, __dict_keys(x), __dict_values(x), 0),
  __is_num(x): _with_number(out, x),
  _is_wide(x): out+__show(x),
  __same(x, _true): out+"true",
  __same(x, _false): out+"false",
  __same(x, none{}): out+"null",
  __is_err(x)|__is_bool(x)|__is_func(x): _refuse("to_json", {x}, "JSON has no "+_described(x)),
  _with_json(out, __member_table(x))};
_with_number(appends a number, if it is finite):
  ?(out, x){__absolute(x)<_inf: out+__show(x), __error("to_json: JSON has no "+__show(x))};
_with_elements(appends those from index i on): ?(out, xs, i){
  __is_err(out): out,
  i>=__length(xs): out+"]",
  _with_elements(_with_json(_with_comma(out, i), __item(xs, i)), xs, i+1)};
_with_comma(before any but the first): ?(out, i){i>0: out+",", out};
_with_entries(appends those from index i on): ?(out, d, ks, vs, i){
  __is_err(out): out,
  i>=__length(ks): out+"}",
  key: __item(ks, i);
  _has_twin(d, key): __error("to_json: the keys "+__show(key)+" and "+__show(__show(key))+" would have one name"),
  __is_str(key)|__is_num(key): _with_entries(
    _with_json(_with_quoted(_with_comma(out, i)+"""", str(key), 0, 0)+":", __item(vs, i)), d, ks, vs, i+1),
  _expected("to_json", "keys that are strings or numbers", {key})};
_has_twin(whether a key is a number, and its spelling a key too): ?(d, key){__is_num(key): has(d, __show(key)), _false};
_with_quoted(appends a string from start on and its closing quote; up to index i it needs no escape):
  ?(out, s, start, i){
    code: _code_or_end(s, i);
    code<0: out+__section(s, start, i)+"""",
    code>=32&(code/=34)&(code/=92): _with_quoted(out, s, start, i+1),
    _with_quoted(out+__section(s, start, i)+"\"+_escape_for(code), s, i+1, i+1)};
_escape_for(what follows the backslash): ?(code){
  short: __search(_escaped, __character(code), 0);
  short>=0: __item("""\/bfnrt", short),
  "u00"+__show(__floor(code/16))+__item("0123456789abcdef", __modulo(code, 16))};

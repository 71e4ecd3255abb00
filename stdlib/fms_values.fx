// The values of FMS, and the ways from one type to another.
//
// Strings and arrays are Fx's strings and lists, and so are doubles and integers below 2^53 in magnitude. The rest are
// objects: big{sign,limbs}, char{text} and function{code,source}. A function's code takes the list of its arguments.
// FMS has no error values: whatever goes wrong ends the run at once.

_fms_fail(ends the run): ?(text){__give_up(__error(text))};
_fms_unassigned(ends the run, for a variable without a value): ?(name){_fms_fail(name+" has not been assigned yet")};
_fms_refuse(ends the run, for operands that an operator has no meaning for):
  ?(symbol, a, b){_fms_fail("cannot apply "+symbol+" to "+_fms_described(a)+" and "+_fms_described(b))};
_fms_refuse_one(the same for one operand): ?(symbol, x){_fms_fail("cannot apply "+symbol+" to "+_fms_described(x))};
_fms_described(a value's type, as a message names it):
  ?(x){at({"an array", "a string", "a character", "a number", "a function"}, __search("ascnf", _fms_type(x), 0))};

_fms_is_char(whether x is a character): ?(x){__type_name(x)="char"};
_fms_is_function(whether x is a function): ?(x){__type_name(x)="function"};
_fms_is_number(whether x is an integer or a double): ?(x){__is_num(x)|_big_is(x)};
_fms_is_text(whether x is a string or a character): ?(x){__is_str(x)|_fms_is_char(x)};
_fms_is_sequence(whether x is text or an array): ?(x){__is_list(x)|_fms_is_text(x)};
_fms_type(x ty): ?(x){
  __is_list(x): "a",
  __is_str(x): "s",
  _fms_is_char(x): "c",
  _fms_is_function(x): "f",
  "n"};

_fms_truth(_true unless x is 0 or empty): ?(x){__is_num(x): x/=0, __is_list(x)|__is_str(x): __length(x)>0, _true};
_fms_bit(a boolean as 1 or 0): ?(holds){holds: 1, 0};

_fms_function(a function, which prints as its source): ?(code, source){function{code: code, source: source}};
_fms_call(what a function gives for a list of arguments): ?(f, arguments){
  _fms_is_function(f): f.code(arguments),
  _fms_fail("only a function can be applied, not "+_fms_described(f))};
_fms_argument(the argument at index i, or 0): ?(arguments, i){i<__length(arguments): __item(arguments, i), 0};
_fms_input(the command-line argument at index i, or 0):
  ?(texts, i){i<__length(texts): or_else(_json_value(__item(texts, i)), __item(texts, i)), 0};
_fms_print(x p): ?(x){right(print(_fms_to_string(x)), x)};

_fms_plain(a character as a string, and anything else as it is): ?(x){_fms_is_char(x): x.text, x};
_fms_key(what is the same for two values exactly if they are eq):
  ?(x){__is_list(x): __generic(_fms_keys)(x), _fms_is_function(x): function{source: x.source}, _fms_plain(x)};
_fms_keys(the same for an array): ?(xs){__holds_numbers(xs): xs, __specialised(_fms_each_key)(xs)};
_fms_each_key(likewise): ?(xs){map(xs, _fms_key)};

_fms_to_string(x ts: text as it is, and anything else as JSON):
  ?(x){_fms_is_text(x): _fms_plain(x), __is_num(x): __show(x), __generic(_json_with)("", x)};
_fms_to_array(x ta): ?(x){__is_list(x): x, __is_str(x): __specialised(_fms_chars)(x), {x}};
_fms_chars(the characters of a string): ?(s){__is_str(s): tabulate(__length(s), _fms_char_at(s))};
_fms_char_at(the character at i): ?(s, i){char{text: __item(s, i)}};
_fms_to_number(x tn): ?(x){
  _fms_is_number(x): x,
  _fms_is_text(x): _fms_read_number(trim(_fms_plain(x))),
  __is_list(x): _fms_read_number(_fms_joined(x, "")),
  _fms_refuse_one("tn", x)};
_fms_read_number(the number that a string spells): ?(s){
  __is_numeral(s)&(__search(s, "_", 0)<0): _fms_finite(_fms_numeral(s)),
  _fms_fail("tn: "+_json_quoted("", slice(s, 0, 40))+" is not a number")};
_fms_to_char(x tc): ?(x){
  _fms_is_char(x): x,
  _fms_is_number(x): _fms_char_or_code(x),
  _fms_is_function(x): _fms_refuse_one("tc", x),
  __length(x)=0: _fms_fail("tc: there is no first character or element"),
  __is_str(x): char{text: __item(x, 0)},
  _fms_to_char(__item(x, 0))};
_fms_to_function(x tf): ?(x){_fms_is_function(x): x, _fms_function(left(x), _json_with("{", x)+"}")};
_fms_char_or_code(x ch):
  ?(x){_fms_is_char(x): __code_at(x.text, 0), __is_num(x): _fms_char_of(x), __generic(_fms_any_char_or_code)(x)};
_fms_char_of(the same for a number):
  ?(n){n>=0&(n<0xD800)&(floor(n)=n): char{text: chr(n)}, __rare(__generic(_fms_any_char_or_code)(n))};
_fms_any_char_or_code(the same for anything): ?(x){
  _fms_is_number(x): _fms_char(or_else(chr(x), ""), x),
  _fms_is_text(x): _fms_code(_fms_plain(x)),
  _fms_refuse_one("ch", x)};
_fms_char(the character in a string, which is empty if the code is none):
  ?(s, code){s="": _fms_fail("no character has the code "+_fms_to_string(code)), char{text: s}};
_fms_code(the code of a string's only character):
  ?(s){__length(s)=1: __code_at(s, 0), _fms_fail("ch takes one character, not "+__show(__length(s)))};

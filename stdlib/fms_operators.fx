// The operators of FMS: which meaning each has for the types of its operands.
//
// Nothing is known of a program's arguments, so any operator may have any of its meanings, and specialising them all
// would take seconds. What is specialised is arithmetic on machine numbers, and loops that call the program's own
// functions. The other meanings are reached through __generic, and an overflow through __rare. Their loops are
// __specialised: each has one clone, for any arguments.

_fms_machine(whether both are machine numbers): ?(a, b){__is_num(a)&__is_num(b)};
_fms_walks(whether f is a function to call on the elements of x): ?(x, f){_fms_is_sequence(x)&_fms_is_function(f)};
_fms_unless_large(a machine result that is right whatever the operands are, or else what f makes of them):
  ?(result, f, a, b){abs(result)<(2^53): result, __rare(f(a, b))};

_fms_add(a+b): ?(a, b){_fms_machine(a, b): _fms_unless_large(a+b, _fms_sum, a, b), __specialised(_fms_append)(a, b)};
_fms_append(the commonest of its other meanings): ?(a, b){
  __is_list(a): _fms_appended(a, b),
  _fms_is_text(a)&(_fms_is_text(b)|__is_num(b)): __concatenate(_fms_plain(a), _fms_to_string(b)),
  __generic(_fms_plus)(a, b)};
_fms_plus(the rest):
  ?(a, b){_fms_numbers(a, b): _fms_sum(a, b), _fms_can_follow(a, b): _fms_followed(a, b), _fms_refuse("+", a, b)};
_fms_subtract(a-b): ?(a, b){_fms_machine(a, b): _fms_unless_large(a-b, _fms_minus, a, b), __generic(_fms_minus)(a, b)};
_fms_minus(its other meanings): ?(a, b){
  _fms_numbers(a, b): _fms_sum(a, _big_negate(b)),
  _fms_can_follow(a, b): _fms_followed(b, a),
  _fms_refuse("-", a, b)};
_fms_can_follow(whether one can be put after the other):
  ?(a, b){__is_list(a)|__is_list(b)|-(_fms_is_function(a)|_fms_is_function(b))};
_fms_followed(a and then b: an array if either is one, and otherwise a string):
  ?(a, b){__is_list(a)|__is_list(b): _fms_wrapped(a)+_fms_wrapped(b), _fms_to_string(a)+_fms_to_string(b)};

_fms_multiply(a*b): ?(a, b){
  _fms_machine(a, b): _fms_unless_large(a*b, _fms_product, a, b),
  _fms_walks(a, b): __generic(_fms_grouped)(a, _fms_results(a, b)),
  __generic(_fms_star)(a, b)};
_fms_star(its other meanings): ?(a, b){
  _fms_numbers(a, b): _fms_product(a, b),
  _fms_is_sequence(a)&_fms_is_number(b): _fms_repeated(_fms_plain(a), b),
  _fms_is_number(a)&_fms_is_sequence(b): _fms_repeated(_fms_plain(b), a),
  __is_list(a)&_fms_is_text(b): _fms_joined(a, _fms_plain(b)),
  __is_list(a)&__is_list(b): __specialised(_fms_spliced)(a, b),
  _fms_refuse("*", a, b)};

_fms_divide(a/b): ?(a, b){
  _fms_machine(a, b): _fms_unless_large(a/b, _fms_quotient, a, b),
  _fms_walks(a, b): _fms_folded(_fms_elements(a), b),
  __generic(_fms_slash)(a, b)};
_fms_slash(its other meanings): ?(a, b){
  _fms_numbers(a, b): _fms_quotient(a, b),
  _fms_is_sequence(a)&_fms_is_number(b): __specialised(_fms_shares)(_fms_plain(a), _fms_positive("/", b)),
  _fms_is_text(a)&_fms_is_text(b)|(__is_list(a)&__is_list(b)): __specialised(_fms_split)(_fms_plain(a), _fms_plain(b)),
  _fms_refuse("/", a, b)};

_fms_modulo(a%b): ?(a, b){
  _fms_machine(a, b): _fms_unless_large(mod(a, b), _fms_remainder, a, b),
  _fms_walks(a, b): _fms_mapped(a, _fms_results(a, b)),
  __generic(_fms_percent)(a, b)};
_fms_percent(its other meanings): ?(a, b){
  _fms_numbers(a, b): _fms_remainder(a, b),
  _fms_is_sequence(a)&_fms_is_number(b): __specialised(_fms_chunks)(_fms_plain(a), _fms_positive("%", b)),
  _fms_is_text(a)&_fms_is_text(b): _fms_formatted(_fms_plain(a), _fms_plain(b), 0, ""),
  _fms_refuse("%", a, b)};

_fms_raise(a^b): ?(a, b){
  __is_num(a)&__same(b, 2): _fms_multiply(a, a),
  _fms_walks(a, b): __generic(_fms_sorted)(a, _fms_results(a, b)),
  __generic(_fms_caret)(a, b)};
_fms_caret(its other meanings): ?(a, b){
  _fms_numbers(a, b): _fms_power(a, b),
  __is_list(b)|(_fms_is_text(a)&_fms_is_text(b)): _fms_bit(__specialised(_fms_occurs)(_fms_key(a), _fms_key(b))),
  _fms_refuse("^", a, b)};

_fms_filter(a`b): ?(a, b){_fms_walks(a, b): _fms_filtered(_fms_plain(a), b), _fms_refuse("`", a, b)};
_fms_pair(a.b): ?(a, b){__is_list(a): __push(a, b), {a, b}};

_fms_range(a,b): ?(a, b){_fms_is_small(a)&_fms_is_small(b): range(min(a, b), max(a, b)), __generic(_fms_comma)(a, b)};
_fms_comma(its other meanings): ?(a, b){
  _fms_is_char(a)&_fms_is_char(b): map(_fms_range(ord(a.text), ord(b.text)), _fms_char_or_code),
  -_fms_numbers(a, b): _fms_refuse(",", a, b),
  _fms_number_order(a, b)>0: _fms_counted(b, a),
  _fms_counted(a, b)};

_fms_less(a<b): ?(a, b){_fms_machine(a, b): _fms_bit(a<b), _fms_bit(__specialised(_fms_order)("<", a, b)<0)};
_fms_greater(a>b): ?(a, b){_fms_machine(a, b): _fms_bit(a>b), _fms_bit(__specialised(_fms_order)(">", a, b)>0)};
_fms_equal(a eq b): ?(a, b){
  _fms_machine(a, b): _fms_bit(a=b),
  _fms_is_text(a)&_fms_is_text(b): _fms_bit(__text_equal(_fms_plain(a), _fms_plain(b))),
  _fms_bit(__generic(_fms_alike)(a, b))};
_fms_alike(whether any two values are equal):
  ?(a, b){_fms_numbers(a, b): _fms_number_order(a, b)=0, __same(_fms_key(a), _fms_key(b))};

_fms_not(x!): ?(x){_fms_truth(x): 0, 1};
_fms_size(x sz): ?(x){_fms_is_sequence(x): __length(_fms_plain(x)), _fms_refuse_one("sz", x)};

// Programs call the rest through __generic.
_fms_fraction(a\b): ?(a, b){
  _fms_integers(a, b): _fms_reduced(a, b),
  _fms_numbers(a, b): _fms_fail("\ needs two integers"),
  _fms_refuse("\", a, b)};
_fms_translate(a tr b): ?(a, b){
  -(_fms_is_sequence(a)&__is_list(b)): _fms_refuse("tr", a, b),
  __length(b)=2:
    __specialised(_fms_translated)(_fms_plain(a), _fms_key(_fms_to_array(head(b))), _fms_to_array(last(b))),
  _fms_fail("tr needs a pair on its right, as in tr(""abc"".""xyz"")")};
_fms_reverse(x rv): ?(x){_fms_is_sequence(x): __specialised(_fms_reversed)(_fms_plain(x)), _fms_refuse_one("rv", x)};
_fms_unique(x uq): ?(x){_fms_is_sequence(x): __specialised(_fms_distinct)(_fms_plain(x)), _fms_refuse_one("uq", x)};

// What FMS does with arrays and strings. A character is taken as a string of one, wherever a string would do.

_fms_elements(a sequence as an array): ?(x){__is_list(x): x, __generic(_fms_to_array)(x)};
_fms_like(elements that came from a sequence, as one of its type):
  ?(original, items){__is_list(original): items, __generic(_fms_joined)(items, "")};
_fms_joined(the elements as text, with sep between them): ?(xs, sep){__specialised(_fms_join)(xs, sep)};
_fms_join(likewise): ?(xs, sep){__is_list(xs)&__is_str(sep): _fms_joined_from(xs, sep, 0, "")};
_fms_joined_from(appends to out the elements from index i on): ?(xs, sep, i, out){
  i=__length(xs): out,
  i=0|(__length(sep)=0): _fms_joined_from(xs, sep, i+1, __concatenate(out, _fms_to_string(__item(xs, i)))),
  _fms_joined_from(xs, sep, i+1, __concatenate(out+sep, _fms_to_string(__item(xs, i))))};
_fms_spliced(the elements, or theirs if they are arrays, with those of sep between):
  ?(xs, sep){__is_list(xs)&__is_list(sep): _fms_spliced_from(xs, sep, 0, {})};
_fms_spliced_from(adds to out those from index i on): ?(xs, sep, i, out){
  i=__length(xs): out,
  i=0|(__length(sep)=0): _fms_spliced_from(xs, sep, i+1, _fms_appended(out, __item(xs, i))),
  _fms_spliced_from(xs, sep, i+1, _fms_appended(out+sep, __item(xs, i)))};
_fms_appended(an array with x, or with its elements): ?(xs, x){__is_list(x): __concatenate(xs, x), __push(xs, x)};
_fms_wrapped(an array as it is, and anything else in one): ?(x){__is_list(x): x, {x}};

_fms_count(a whole number that the operator with this symbol needs. A big one is past any memory): ?(symbol, n){
  _fms_is_small(n): n,
  _big_is(n): _big_sign(n)*(2^53),
  _fms_fail(symbol+" needs a whole number, not "+_fms_to_string(n))};
_fms_positive(the same, from 1 up):
  ?(symbol, n){_fms_count(symbol, n)>0: _fms_count(symbol, n), _fms_fail(symbol+" needs a number from 1 up")};
_fms_repeated(n copies of a string or an array, one after another; none if n is negative):
  ?(xs, n){_fms_doubled(xs, max(0, _fms_count("*", n)), __section(xs, 0, 0))};
_fms_doubled(adds n copies to out):
  ?(xs, n, out){n=0: out, mod(n, 2)=1: _fms_doubled(xs, n-1, out+xs), _fms_doubled(xs+xs, div(n, 2), out)};

_fms_chunks(parts of this size; the last may be shorter):
  ?(xs, size){tabulate(ceil(__length(xs)/size), _fms_chunk(xs, size))};
_fms_chunk(the part at index i): ?(xs, size, i){__section(xs, i*size, min((i+1)*size, __length(xs)))};
_fms_shares(n parts whose sizes differ by one at most, the longer first):
  ?(xs, n){tabulate(n, _fms_share(xs, div(__length(xs), n), mod(__length(xs), n)))};
_fms_share(the part at index i): ?(xs, size, longer, i){slice(xs, i*size+min(i, longer), i+1*size+min(i+1, longer))};
_fms_split(the parts between occurrences of sep; if that is empty, one for each element): ?(xs, sep){
  __length(sep)=0: __specialised(_fms_chunks)(xs, 1),
  __is_str(xs): split(xs, sep),
  _fms_split_from(xs, _fms_key(xs), _fms_key(sep), 0, 0, {})};
_fms_split_from(adds to out the parts of an array from start on, searching its keys from index i):
  ?(xs, keys, sep, start, i, out){
    i+__length(sep)>__length(xs): __push(out, slice(xs, start, __length(xs))),
    _fms_stands_at(keys, i, sep, 0):
      _fms_split_from(xs, keys, sep, i+__length(sep), i+__length(sep), __push(out, slice(xs, start, i))),
    _fms_split_from(xs, keys, sep, start, i+1, out)};

_fms_stands_at(whether sep, from its index j on, stands in keys from i on): ?(keys, i, sep, j){
  j=__length(sep): _true,
  __same(__item(keys, i), __item(sep, j)): _fms_stands_at(keys, i+1, sep, j+1),
  _false};

_fms_results(what f gives for each element of a sequence and its index):
  ?(x, f){tabulate(__length(_fms_plain(x)), _fms_result(_fms_plain(x), f.code))};
_fms_result(what it gives at index i): ?(xs, code, i){code({_fms_element(xs, i), i})};
_fms_element(of an array or a string): ?(xs, i){__is_list(xs): at(xs, i), _fms_char_at(xs, i)};
_fms_mapped(the results of a map over x): ?(x, results){__is_list(x): results, __specialised(_fms_as_text)(results)};
_fms_as_text(a string if every result is text):
  ?(results){all(results, _fms_is_text): _fms_joined(results, ""), results};
_fms_filtered(the elements of an array or a string for which f is true):
  ?(xs, f){_fms_kept(xs, _fms_results(xs, f), 0, __section(xs, 0, 0))};
_fms_kept(adds to out the elements from index i on whose verdicts are true): ?(xs, verdicts, i, out){
  i=__length(xs): out,
  _fms_truth(__item(verdicts, i)): _fms_kept(xs, verdicts, i+1, _fms_with_item(out, __item(xs, i))),
  _fms_kept(xs, verdicts, i+1, out)};
_fms_with_item(an array or a string, and one more of its items):
  ?(xs, x){__is_list(xs): __push(xs, x), __concatenate(xs, x)};
_fms_folded(folds from the first element. With none, a product is 1 and anything else 0):
  ?(xs, f){__length(xs)=0: _fms_bit(f.source="~*"), _fms_fold(xs, f.code, 1, __item(xs, 0))};
_fms_fold(folds from index i on):
  ?(xs, code, i, total){i<__length(xs): _fms_fold(xs, code, i+1, code({total, __item(xs, i)})), total};

_fms_sorted(a sequence in the order of its keys; stable):
  ?(x, keys){_fms_like(x, __specialised(_fms_picked)(_fms_to_array(x), _fms_ranking(keys)))};
_fms_ranking(the indexes of the keys, in their order):
  ?(keys){__holds_numbers(keys): __specialised(_fms_ranked_numbers)(keys), __specialised(_fms_ranked)(keys)};
_fms_ranked_numbers(the same for numbers. Each moves with its index, since looking it up would miss the cache): ?(keys){
  pairs: tabulate(len(keys), ?(keys, i){{at(keys, i), i}}(__as_numbers(keys)));
  map(sort(pairs, ?(a, b){at(a, 0)<at(b, 0)}), ?(pair){at(pair, 1)})};
_fms_ranked(the same for any): ?(keys){sort(range(0, len(keys)), _fms_comes_first(keys))};
_fms_comes_first(whether the key at i is below that at j): ?(keys, i, j){_fms_is_below("^", at(keys, i), at(keys, j))};
_fms_is_below(whether a comes before b): ?(symbol, a, b){
  _fms_machine(a, b): a<b,
  __is_str(a)&__is_str(b): a<b,
  __less(__specialised(_fms_order)(symbol, a, b), 0)};
_fms_picked(the elements at these indexes): ?(xs, indexes){map(__as_numbers(indexes), at(xs))};
_fms_groups(the elements in one list for each key, in the order in which the keys first occur):
  ?(xs, keys){values(for(0, len(xs), dict({}), _fms_add_to_group(xs, keys)))};
_fms_add_to_group(the groups with the element at i):
  ?(xs, keys, groups, i){update_or(groups, at(keys, i), {}, flip(push, at(xs, i)))};
_fms_grouped(the same for a sequence, with groups of its type):
  ?(x, keys){map(__specialised(_fms_groups)(_fms_to_array(x), _fms_key(keys)), _fms_like(x))};
_fms_distinct(the first of each value in an array or a string):
  ?(xs){_fms_distinct_from(xs, 0, dict({}), __section(xs, 0, 0))};
_fms_distinct_from(adds to out those from index i on whose keys have not been seen): ?(xs, i, seen, out){
  i=__length(xs): out,
  key: _fms_key(__item(xs, i));
  has(seen, key): _fms_distinct_from(xs, i+1, seen, out),
  _fms_distinct_from(xs, i+1, put(seen, key, 0), _fms_with_item(out, __item(xs, i)))};
_fms_reversed(an array or a string backwards):
  ?(xs){__is_str(xs): reverse(xs), __holds_numbers(xs): reverse(__as_numbers(xs)), reverse(xs)};
_fms_occurs(whether a key is among others, or a string in another):
  ?(key, keys){__is_num(key)&_fms_are_numbers(keys): find(__as_numbers(keys), key)>=0, find(keys, key)>=0};
_fms_are_numbers(whether x is an array that is known to hold only numbers):
  ?(x){__is_list(x): __holds_numbers(x), _false};

_fms_formatted(appends to out the template from index i on, with x for its %u and %s): ?(template, x, i, out){
  i>=__length(template): out,
  slice(template, i, i+2)="%u": _fms_formatted(template, x, i+2, _json_quoted(out, x)),
  slice(template, i, i+2)="%s": _fms_formatted(template, x, i+2, out+x),
  _fms_formatted(template, x, i+1+_fms_bit(slice(template, i, i+2)="%%"), out+__item(template, i))};

_fms_translated(each element that has one of the keys becomes its counterpart in to, or the last of to; an empty to
                drops it):
  ?(xs, keys, to){
    __is_list(xs): _fms_translated_from(xs, keys, to, 0, {}),
    __is_str(xs): _fms_translated_from(xs, keys, map(to, _fms_to_string), 0, "")};
_fms_translated_from(adds to out what the elements from index i on become): ?(xs, keys, to, i, out){
  i=__length(xs): out,
  found: find(keys, _fms_key(__item(xs, i)));
  found<0: _fms_translated_from(xs, keys, to, i+1, _fms_with_item(out, __item(xs, i))),
  len(to)=0: _fms_translated_from(xs, keys, to, i+1, out),
  _fms_translated_from(xs, keys, to, i+1, _fms_with_item(out, at(to, min(found, len(to)-1))))};

_fms_order(below, at or above 0 as a comes before, with or after b, for the operator with this symbol): ?(symbol, a, b){
  _fms_machine(a, b): _fms_bit(a>b)-_fms_bit(a<b),
  _fms_numbers(a, b): __generic(_fms_number_order)(a, b),
  _fms_is_text(a)&_fms_is_text(b): _fms_bit(_fms_plain(b)<_fms_plain(a))-_fms_bit(_fms_plain(a)<_fms_plain(b)),
  __is_list(a)&__is_list(b): _fms_order_from(symbol, a, b, 0, 0),
  _fms_fail(symbol+" cannot compare "+_fms_described(a)+" with "+_fms_described(b))};
_fms_order_from(the order of two arrays, whose first i elements gave this one): ?(symbol, xs, ys, i, order){
  order/=0: order,
  i=min(__length(xs), __length(ys)): __length(xs)-__length(ys),
  _fms_order_from(symbol, xs, ys, i+1, _fms_order(symbol, __item(xs, i), __item(ys, i)))};

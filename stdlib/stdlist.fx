// Lists. Indexes are whole numbers from 0.

_list+_list(the elements of xs, then those of ys): ?(xs, ys){__concatenate(xs, ys)};
_list=_list(same(xs,ys)): ?(xs, ys){__same(xs, ys)};
_list<_list(lexicographic, by the elements' <): ?(xs, ys){_order(xs, ys, 0)<0};
_order(-1, 0 or 1 as xs comes before, with or after ys from index i on, or an error from <): ?(xs, ys, i){
  i>=__length(xs)|(i>=__length(ys)): _order_of(__length(xs), __length(ys)),
  _order_after(_order_of(__item(xs, i), __item(ys, i)), xs, ys, i)};
_order_after(goes on if the elements at i are level): ?(order, xs, ys, i){order=0: _order(xs, ys, i+1), order};
_order_of(the order of two values. Asking < both ways round would double the work at each level of a nested list):
  ?(x, y){__is_list(x)&__is_list(y): _order(x, y, 0), _order_unless(x<y, x, y)};
_order_unless(the order of two values, given x<y):
  ?(below, x, y){below: -1, __is_err(below): below, _either(y<x, 1, 0)};

//: gives_number takes_sequence cheap hands_on_errors seldom_fails walks
len(the number of elements of a list, characters of a string or keys of a dict): ?(xs){
  __is_list(xs): __length(xs),
  __is_str(xs): __length(xs),
  __is_dict(xs): __key_count(xs),
  _expected("len", "a list, a string or a dict", {xs})};

//: reads_element takes_sequence cheap hands_on_errors
at(the element or character at index i): ?(xs, i){__has_index(xs, i): __item(xs, i), _bad_index("at", xs, i)};
_bad_index(refuses an index into a list or a string): ?(name, xs, i){
  __is_list(xs)&__is_num(i): __error_about(name+": no index % in a list of length %", i, __length(xs)),
  __is_str(xs)&__is_num(i): __error_about(name+": no index % in a string of length %", i, __length(xs)),
  _expected(name, "a list or a string and an index", {xs, i})};
_bad_list_index(refuses an index into a list):
  ?(name, xs, i){__is_list(xs)&__is_num(i): _bad_index(name, xs, i), _expected(name, "a list and an index", {xs, i})};

//: reads_element takes_sequence cheap hands_on_errors walks
head(the first element or character; an error if there is none):
  ?(xs){__has_index(xs, 0): __item(xs, 0), _bad_end("head", xs)};
//: reads_element takes_sequence cheap hands_on_errors walks
last(the last element or character; an error if there is none):
  ?(xs){__has_index(xs, 0): __item(xs, __length(xs)-1), _bad_end("last", xs)};
//: drops_part takes_sequence hands_on_errors
tail(all but the first element or character; an error if there is none):
  ?(xs){__has_index(xs, 0): __section(xs, 1, __length(xs)), _bad_end("tail", xs)};
_bad_end(refuses to take an end off xs): ?(name, xs){
  __is_list(xs): __error(name+": the list is empty"),
  __is_str(xs): __error(name+": the string is empty"),
  _expected(name, "a list or a string", {xs})};

//: drops_part gives_sequence takes_sequence
slice(the part of a list or a string that starts at index from and ends before index to; both are clamped to the ends):
  ?(xs, from, to){
    _is_sequence(xs)&_is_bound(from)&_is_bound(to): _slice_from(xs, _clamped(from, 0, __length(xs)), to),
    _expected("slice", "a list or a string and two whole numbers", {xs, from, to})};
_is_bound(whether x is a whole number, however large): ?(x){__is_num(x): __floor(x)=x, _false};
_clamped(the number nearest to x from low to high): ?(x, low, high){x<=low: low, x>=high: high, x};
_slice_from(slices, once from is in range): ?(xs, from, to){__section(xs, from, _clamped(to, from, __length(xs)))};

reverse(a list or a string backwards): ?(xs){
  __is_list(xs): _reversed_list(xs, 0, __blank(__length(xs))),
  __is_str(xs): _reversed_text(xs, __length(xs), ""),
  _expected("reverse", "a list or a string", {xs})};
_reversed_list(fills out from index i on):
  ?(xs, i, out){i<__length(xs): _reversed_list(xs, i+1, __fill(out, i, __item(xs, __length(xs)-1-i))), out};
_reversed_text(appends the first n characters to out, backwards):
  ?(s, n, out){n>0: _reversed_text(s, n-1, out+__item(s, n-1)), out};

//: stores
set(the list with x at index i):
  ?(xs, i, x){__is_list(xs)&__has_index(xs, i): __store(xs, i, x), _bad_list_index("set", xs, i)};

update(the list with f(at(xs,i)) at index i, or the dict with f(get(xs,i)) under the key i. The old element is
       handed over unshared, so this is the way to change a nested list):
  ?(xs, i, f){
    __is_dict(xs): _update_key(xs, i, f),
    __is_list(xs)&__has_index(xs, i)&__is_func(f): _put_back(__item(xs, i), __vacate(xs, i), i, f),
    __is_func(f): _bad_list_index("update", xs, i),
    _expected("update", "a list, an index and a function", {xs, i, f})};
_put_back(stores f(x) in the slot that x was taken from): ?(x, xs, i, f){__store(xs, i, f(x))};

swap(the list with the elements at i and j exchanged): ?(xs, i, j){
  __is_list(xs)&__has_index(xs, i)&__has_index(xs, j): _store_both(__item(xs, i), __item(xs, j), xs, i, j),
  __is_list(xs)&__has_index(xs, i): _bad_list_index("swap", xs, j),
  __is_list(xs)&__is_num(i)&__is_num(j): _bad_list_index("swap", xs, i),
  _expected("swap", "a list and two indexes", {xs, i, j})};
_store_both(stores y at i and x at j): ?(x, y, xs, i, j){__store(__store(xs, i, y), j, x)};

push(the list with x after its last element): ?(xs, x){__is_list(xs): __push(xs, x), _expected("push", "a list", {xs})};
//: drops_part
pop(the list without its last element; an error if there is none): ?(xs){
  __is_list(xs)&__has_index(xs, 0): __section(xs, 0, __length(xs)-1),
  __is_list(xs): _bad_end("pop", xs),
  _expected("pop", "a list", {xs})};

//: gives_sequence
range(the numbers from, from+1, ... that are less than to):
  ?(from, to){__is_num(from)&__is_num(to): _range(from, to), _expected("range", "two numbers", {from, to})};
_range(asks for all the memory at once, and keeps what it needed): ?(from, to){
  -(from<to): {},
  to-from<1e15&(max(-from, to)>(2^53)): __error("range: numbers past 2^53 in size cannot be counted"),
  _count_up(from, to, 0, __blank(__floor(min(to-from, 1e15))+2))};
_count_up(fills out from index i on):
  ?(x, to, i, out){x<to&(i<__length(out)): _count_up(x+1, to, i+1, __fill(out, i, x)), __section(out, 0, i)};

//: gives_sequence ignores_errors
repeat(a list of n copies of x):
  ?(x, n){_is_count(n): __repeat(x, n), _bad_count("repeat", "a whole number from 0 up", {n}, n)};

//: gives_sequence
tabulate(the list of f(0) ... f(n-1)): ?(n, f){
  _is_count(n)&__is_func(f): _fill_by(_tabulate(f), f, n),
  _bad_count("tabulate", "a whole number from 0 up and a function", {n, f}, n)};
_bad_count(refuses a count. One that is only too large runs out of memory, as a smaller one would):
  ?(name, wanted, values, n){_expected(name, wanted, right(__blank(_too_many(n)), values))};
_too_many(more elements than fit in memory if n is past 2^53, and otherwise none): ?(n){n>(2^53)&(n<_inf): 2^53, 0};
_tabulate(fills out from index i up to stop):
  ?(f, i, stop, out){i<stop: _tabulate(f, i+1, stop, __fill(out, i, f(i))), out};
_fill_by(the list of n elements that a loop fills, on several cores if that pays. The loop holds f first):
  ?(loop, f, n){__is_light(f, n): loop(0, __up_to(n), __blank(n)), __spread(loop, n)};

_walks(whether f can be called on the elements of xs): ?(xs, f){__is_list(xs)&__is_func(f)};
_bad_walk(refuses a list and a function): ?(name, xs, f){_expected(name, "a list and a function", {xs, f})};

//: gives_sequence takes_sequence walks
map(the list of f(x) for each element x): ?(xs, f){_walks(xs, f): _mapped(xs, f), _bad_walk("map", xs, f)};
_mapped(what is made of a short literal is one too, and so may stay in registers or lie in a row): ?(xs, f){
  __is_few(xs, f): _map_few(xs, f, f(__item(xs, 0)), f(__item(xs, 1))),
  _fill_by(_map(f, xs), f, __length(xs))};
_map_few(given the first two of two to four results): ?(xs, f, a, b){
  __length(xs)=2: {a, b},
  c: f(__item(xs, 2));
  __length(xs)=3: {a, b, c},
  {a, b, c, f(__item(xs, 3))}};
_map(fills out from index i up to stop):
  ?(f, xs, i, stop, out){i<stop: _map(f, xs, i+1, stop, __fill(out, i, f(__item(xs, i)))), out};

//: gives_sequence takes_sequence walks
filter(the elements that pass the test):
  ?(xs, test){_walks(xs, test): _keep_by(_filter(test, xs), test, __length(xs)), _bad_walk("filter", xs, test)};
_keep_by(what a loop keeps of n elements, likewise):
  ?(loop, test, n){__is_light(test, n): loop(0, __up_to(n), {}), _usually_list(__sift(loop, n))};
_usually_list(a list, or seldom an error): ?(kept){__is_list(kept): kept, __rare(kept)};
_filter(adds to out the elements from index i up to stop that pass):
  ?(test, xs, i, stop, out){i<stop: _filter_passed(test(__item(xs, i)), xs, test, i, stop, out), out};
_filter_passed(keeps the element at i if it passed): ?(passed, xs, test, i, stop, out){
  passed: _filter(test, xs, i+1, stop, __push(out, __item(xs, i))),
  __is_err(passed): __unexcuse(passed),
  _filter(test, xs, i+1, stop, out)};
//: takes_sequence ignores_errors walks
fold(starts with acc, replaces it with f(acc,x) for each element x in order, and gives the last value):
  ?(xs, acc, f){_walks(xs, f): _fold(xs, 0, acc, f), _bad_walk("fold", xs, f)};
_fold(folds from index i on): ?(xs, i, acc, f){i<__length(xs): _fold(xs, i+1, f(acc, __item(xs, i)), f), acc};

//: walks
any(whether some element passes the test; stops at the first that does):
  ?(xs, test){_walks(xs, test): _any(xs, 0, test), _bad_walk("any", xs, test)};
_any(tests from index i on): ?(xs, i, test){
  i>=__length(xs): _false,
  passed: test(__item(xs, i));
  passed: _true,
  __is_err(passed): __unexcuse(passed),
  _any(xs, i+1, test)};

//: walks
all(whether every element passes the test; stops at the first that does not):
  ?(xs, test){_walks(xs, test): _all(xs, 0, test), _bad_walk("all", xs, test)};
_all(tests from index i on): ?(xs, i, test){
  i>=__length(xs): _true,
  passed: test(__item(xs, i));
  passed: _all(xs, i+1, test),
  __is_err(passed): __unexcuse(passed),
  _false};

//: walks
each(calls f on each element in order and gives "", or stops at the first error and gives that):
  ?(xs, f){_walks(xs, f): _each("", xs, 0, f), _bad_walk("each", xs, f)};
_each(goes on from index i unless the last result was an error):
  ?(result, xs, i, f){__is_err(result): result, i<__length(xs): _each_from(xs, i, f), ""};
_each_from(calls f on the element at i): ?(xs, i, f){_each(f(__item(xs, i)), xs, i+1, f)};

//: takes_sequence walks
sum(the elements joined by + from the left; 0 for {}): ?(xs){__is_list(xs): _sum(xs), _expected("sum", "a list", {xs})};
_sum(the sum of a list):
  ?(xs){__has_many_numbers(xs): __sum_of_numbers(xs), __length(xs)>0: _fold(xs, 1, __item(xs, 0), _plus), 0};
_plus(a+b): ?(a, b){a+b};

minimum(the first of the least elements, by <; an error for {}):
  ?(xs){__is_list(xs)&__has_index(xs, 0): _fold(xs, 1, __item(xs, 0), min), _bad_extreme("minimum", xs)};
maximum(the first of the greatest elements, by <; an error for {}):
  ?(xs){__is_list(xs)&__has_index(xs, 0): _fold(xs, 1, __item(xs, 0), max), _bad_extreme("maximum", xs)};
_bad_extreme(refuses what has no least or greatest element):
  ?(name, xs){__is_list(xs): _bad_end(name, xs), _expected(name, "a list", {xs})};

//: walks
scan(the list of the values that acc has in fold(xs,acc,f), one after each element):
  ?(xs, acc, f){_walks(xs, f): _scan(xs, 0, acc, f, __blank(__length(xs))), _bad_walk("scan", xs, f)};
_scan(fills out from index i on): ?(xs, i, acc, f, out){
  i>=__length(xs): out,
  next: f(acc, __item(xs, i));
  _scan(xs, i+1, next, f, __fill(out, i, next))};

flatten(the elements of each of a list of lists, one after another):
  ?(lists){__is_list(lists): _flatten(lists, 0, {}), _expected("flatten", "a list of lists", {lists})};
_flatten(appends to out the lists from index i on): ?(lists, i, out){
  i>=__length(lists): out,
  xs: __item(lists, i);
  __is_list(xs): _flatten(lists, i+1, __concatenate(out, xs)),
  _expected("flatten", "only lists in the list", {xs})};

heap_push(the heap h with x in it, in O(log n). A heap is a list whose head is the least by less(a,b); {} is one):
  ?(h, x, less){_walks(h, less): _rise(__push(h, x), x, less), _bad_walk("heap_push", h, less)};
_rise(moves the last element, x, up to its place): ?(h, x, less){_rise_from(__length(h)-1, h, x, less)};
_rise_from(moves parents down into the gap at i, until x belongs there): ?(i, h, x, less){
  i<=0: __store(h, 0, x),
  up: __shift_right(i-1, 1);
  parent: __item(h, up);
  first: less(x, parent);
  first: _rise_from(up, __store(h, i, parent), x, less),
  __is_err(first): first,
  __store(h, i, x)};
heap_pop(the heap without its head, in O(log n); an error for {}): ?(h, less){
  _walks(h, less)&__has_index(h, 1): _sink(0, __item(h, __length(h)-1), __section(h, 0, __length(h)-1), less),
  _walks(h, less)&__has_index(h, 0): __section(h, 0, 0),
  _walks(h, less): _bad_end("heap_pop", h),
  _bad_walk("heap_pop", h, less)};
_sink(moves the lesser child up into the gap at i, down to a leaf. x then rises from there, which is seldom far):
  ?(i, x, h, less){
    child: 2*i+1;
    child>=__length(h): _rise_from(i, h, x, less),
    child+1=__length(h): _rise_from(child, _moved_up(__item(h, child), h, i), x, less),
    second: less(__item(h, child+1), __item(h, child));
    second: _sink(child+1, x, _moved_up(__item(h, child+1), h, i), less),
    __is_err(second): second,
    _sink(child, x, _moved_up(__item(h, child), h, i), less)};
_moved_up(stores an element that has been read): ?(x, h, i){__store(h, i, x)};

sort_by(the elements in the order of their keys, by <. Stable, and key(x) is called once for each): ?(xs, key){
  -_walks(xs, key): _bad_walk("sort_by", xs, key),
  ks: map(xs, key);
  __has_many_numbers(ks): _sorted_by_numbers(xs, __as_numbers(ks)),
  failure: __leftmost_error(ks);
  __is_err(failure): failure,
  order: _sorted(_listed_by(id, __length(xs)), 0, __length(xs), _is_lower(ks));
  __is_err(order): order,
  _listed_by(_item_by(xs, order), __length(xs))};
_sorted_by_numbers(keys that are numbers travel with their indexes, so that no comparison has to look them up):
  ?(xs, ks){
    pairs: _sorted(_listed_by(_keyed(ks), __length(ks)), 0, __length(ks), _has_lower_key);
    _listed_by(_item_of_pair(xs, pairs), __length(xs))};
_keyed(the key at i, with i): ?(ks, i){{__item(ks, i), i}};
_has_lower_key(for two such pairs): ?(p, q){__item(p, 0)<__item(q, 0)};
_item_of_pair(the element whose index is in the pair at i): ?(xs, pairs, i){__item(xs, __item(__item(pairs, i), 1))};
_is_lower(whether the key at i is less than that at j): ?(ks, i, j){__item(ks, i)<__item(ks, j)};
_item_by(the element that is i-th in the order): ?(xs, order, i){__item(xs, __item(order, i))};

sort(the elements in order, where less(a,b) says that a comes before b. Stable, and O(n log n)):
  ?(xs, less){_walks(xs, less): _sorted(xs, 0, __length(xs), less), _bad_walk("sort", xs, less)};
_sorted(the part from low up to high, by merge sort): ?(xs, low, high, less){
  high-low<2: __section(xs, low, high),
  middle: __floor(low+high/2);
  halves: _sorted_apart(xs, low, middle, high, less);
  __is_list(halves): _merge_halves(__item(halves, 0), __item(halves, 1), less),
  _sort_rest(_sorted(xs, low, middle, less), xs, middle, high, less)};
_sorted_apart(both halves of a long part, if another core has done one. It expects 100 ns for each element):
  ?(xs, low, middle, high, less){
    high-low<4096: _false,
    __has_idle_core(0): __forked(_halves(xs, {low, middle, high}, less), 2, high-low*100),
    _false};
_halves(adds to out those from k up to stop, or gives the first error): ?(xs, ends, less, k, stop, out){
  k>=stop: out,
  half: _sorted(xs, __item(ends, k), __item(ends, k+1), less);
  __is_err(half): half,
  _halves(xs, ends, less, k+1, stop, __push(out, half))};
_sort_rest(sorts the upper half, unless the lower half failed):
  ?(lower, xs, middle, high, less){__is_err(lower): lower, _merge_halves(lower, _sorted(xs, middle, high, less), less)};
_merge_halves(merges, unless the upper half failed):
  ?(xs, ys, less){__is_err(ys): ys, _merge(xs, 0, ys, 0, __blank(__length(xs)+__length(ys)), less)};
_merge(fills out with xs from i on and ys from j on): ?(xs, i, ys, j, out, less){
  i>=__length(xs): _copy_rest(ys, j, out, i+j),
  j>=__length(ys): _copy_rest(xs, i, out, i+j),
  _merge_next(less(__item(ys, j), __item(xs, i)), xs, i, ys, j, out, less)};
_merge_next(takes from ys only if its element comes strictly first, which keeps the sort stable):
  ?(y_first, xs, i, ys, j, out, less){
    y_first: _merge(xs, i, ys, j+1, __fill(out, i+j, __item(ys, j)), less),
    __is_err(y_first): y_first,
    _merge(xs, i+1, ys, j, __fill(out, i+j, __item(xs, i)), less)};
_copy_rest(fills out from index k on with xs from i on):
  ?(xs, i, out, k){i<__length(xs): _copy_rest(xs, i+1, __fill(out, k, __item(xs, i)), k+1), out};

zip(two-element lists of an element from each, as many as the shorter list has): ?(xs, ys){
  __is_list(xs)&__is_list(ys): _listed_by(_pair_at(xs, ys), min(__length(xs), __length(ys))),
  _expected("zip", "two lists", {xs, ys})};
_listed_by(tabulate, for an f too cheap to be worth a second core): ?(f, n){_tabulate(f, 0, n, __blank(n))};
_pair_at(the elements of both lists at i): ?(xs, ys, i){{__item(xs, i), __item(ys, i)}};

//: takes_sequence
find(the index of the first element that is the same as x, or in a string of the substring x; -1 if there is none):
  ?(xs, x){
    __is_list(xs): _find(xs, 0, x),
    __is_str(xs)&__is_str(x): __search(xs, x, 0),
    _expected("find", "a list and a value, or two strings", {xs, x})};
_find(searches from index i on): ?(xs, i, x){i>=__length(xs): -1, __same(__item(xs, i), x): i, _find(xs, i+1, x)};

transpose(the columns of a list of lists that all have one length): ?(rows){
  -__is_list(rows): _expected("transpose", "a list of lists", {rows}),
  __length(rows)=0: {},
  odd: _odd_row(rows, 0);
  odd<0: _listed_by(_column(rows), __length(__item(rows, 0))),
  -__is_list(__item(rows, odd)): _expected("transpose", "only lists in the list", {__item(rows, odd)}),
  __error("transpose: row "+__show(odd)+" has length "+__show(len(at(rows, odd)))+", and row 0 has "
    +__show(len(head(rows))))};
_odd_row(the index of the first from i on that is no list as long as the first, or -1): ?(rows, i){
  i>=__length(rows): -1,
  -__is_list(__item(rows, i)): i,
  __length(__item(rows, i))=__length(__item(rows, 0)): _odd_row(rows, i+1),
  i};
_column(the one at index j): ?(rows, j){_listed_by(_cell_at(rows, j), __length(rows))};
_cell_at(its element in row i): ?(rows, j, i){__item(__item(rows, i), j)};

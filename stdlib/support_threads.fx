// Loops that other cores may help with. The compiler calls these in place of `for`, `fold`, `tabulate` and `map`: see
// `fxjit/specialize/analysis/terms.py`. Besides f, each has the two parts of it. term(f,x,out) adds to a list what f
// makes of x without the accumulator, and take(f,acc,t) does the rest with that.

//: ignores_errors
_for_shared(for): ?(from, to, acc, f, term, take){
  -(__is_num(from)&__is_num(to)): _expected("for", "two numbers and a function", {from, to, f}),
  __poll(term): _rest_of_for(from, to, acc, f, term, take),
  _for_polling(from, __loose_bound(to), acc, f, term, take)};
//: endless
_for_polling(the loop of that): ?(i, to, acc, f, term, take){
  -(i<to): acc,
  next: f(acc, i);
  __beat(_foresee(_sift_for(f, term), take(f), i+1, to, next)): _rest_of_for(i+1, to, next, f, term, take),
  _for_polling(i+1, to, next, f, term, take)};
//: after_beat
_rest_of_for(goes on under watch, if its indexes are whole): ?(i, to, acc, f, term, take){
  n: _range_length(i, to);
  n<=0: _for_polling(i, to, acc, f, term, take),
  _terms_watched(__watch_rest(f, 0, n), n, _part_of_for(f, term, take, i), _terms_of_for(f, term, i), take(f), acc)};
_part_of_for(a batch):
  ?(f, term, take, first, from, stop, acc){_for_polling(first+from, first+stop, acc, f, term, take)};
_terms_of_for(the terms of a batch):
  ?(f, term, first, from, stop, out){_sift_for(f, term, first+from, first+stop, out)};
//: endless computes_terms
_sift_for(adds those from i up to stop):
  ?(f, term, i, stop, out){i<stop: _sift_for(f, term, i+1, stop, term(f, i, out)), out};

//: ignores_errors
_fold_shared(fold): ?(xs, acc, f, term, take){
  -__is_list(xs): _bad_walk("fold", xs, f),
  __poll(term): _rest_of_fold(xs, 0, __length(xs), acc, f, term, take),
  _fold_polling(xs, 0, __loose_bound(__length(xs)), acc, f, term, take)};
_fold_polling(the loop of that): ?(xs, i, stop, acc, f, term, take){
  i>=stop: acc,
  next: f(acc, __item(xs, i));
  __beat(_foresee(_sift_fold(f, term, xs), take(f), i+1, stop, next)):
    _rest_of_fold(xs, i+1, stop, next, f, term, take),
  _fold_polling(xs, i+1, stop, next, f, term, take)};
//: after_beat
_rest_of_fold(goes on under watch): ?(xs, i, stop, acc, f, term, take){
  _terms_watched(
    __watch_rest(f, i, stop), stop, _part_of_fold(f, term, take, xs), _sift_fold(f, term, xs), take(f), acc)};
_part_of_fold(a batch): ?(f, term, take, xs, from, stop, acc){_fold_polling(xs, from, stop, acc, f, term, take)};
//: computes_terms
_sift_fold(adds the terms from index i up to stop):
  ?(f, term, xs, i, stop, out){i<stop: _sift_fold(f, term, xs, i+1, stop, term(f, __item(xs, i), out)), out};

//: after_beat
_terms_watched(goes on with a batch here, or takes in a chunk of terms that a team has computed ahead):
  ?(watch, n, loop, sift, take, acc){
    from: __progress(watch, n);
    is_here: __takes_batch(watch);
    from>=n: acc,
    is_here: _terms_watched(watch, n, loop, sift, take, loop(from, __progress(watch, n), acc)),
    _terms_watched(watch, n, loop, sift, take, _fold(__kept_ahead(sift, watch), 0, acc, take))};
_foresee(never run, but it shows the compiler which clones a team will need):
  ?(sift, take, from, stop, acc, never){_fold(sift(from, stop, {}), 0, acc, take)};

_tabulate_shared(tabulate, in a recursion): ?(n, f){
  _is_count(n): _for_shared(0, n, __blank(n), _filling(f), _numbered, _fill_numbered),
  _bad_count("tabulate", "a whole number from 0 up and a function", {n, f}, n)};
_map_shared(map, in a recursion):
  ?(xs, f){__is_list(xs): _tabulate_shared(__length(xs), _on_item(f, xs)), _bad_walk("map", xs, f)};
_on_item(f of the element at i): ?(f, xs, i){f(__item(xs, i))};
_filling(one turn of that): ?(f, out, i){__fill(out, i, f(i))};
_numbered(its term): ?(filling, i, out){__push(out, {i, __held(filling, 0)(i)})};
_fill_numbered(and the rest): ?(filling, out, pair){__fill(out, __item(pair, 0), __item(pair, 1))};

// For a loop that is written as a recursion: how often i is stepped, by 1 or -1, before the test fails. That is -1 if
// the arguments are unusual. Counting down is counting up with every sign changed.
_turns_below(while i<bound): ?(i, bound, step){_are_countable(i, bound): _turns(i, __ceil(bound*step), step), -1};
_turns_through(while i<=bound): ?(i, bound, step){_are_countable(i, bound): _turns(i, __floor(bound*step)+1, step), -1};
_turns_until(while i/=bound): ?(i, bound, step){
  -(_are_countable(i, bound)&__is_within(bound, -1e15, 1e15)): -1,
  bound-i*step<0: -1,
  _turns(i, bound*step, step)};
_are_countable(whether i is a whole number other than -0, and the bound a number other than _nan):
  ?(i, bound){__is_within(i, -1e15, 1e15)&__is_num(bound): 1/i/=(-_inf)&(bound=bound), _false};
_turns(up to a whole number): ?(i, end, step){i*step<end: _turns_within(end-(i*step)), 0};
_turns_within(unless they are too many to count): ?(n){__is_within(n, 0, 1e15): n, -1};

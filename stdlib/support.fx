// What lowered programs and the other library files call, and users do not see.
//
// In library files `_name` is a private definition and `__name(...)` calls a primitive, which checks nothing.
// So a public function has one clause that tests its arguments and does the work, and a last clause that
// refuses. Whatever ends in a refusal is compiled as a rare path. A line that starts with `//:` has the traits of
// the definition below it: see `fxjit/core/traits.py`.

//: prints
_report(shows the result of a top-level expression): ?(x){__is_err(x): __give_up(x), _echo(x)};
_echo(prints a value other than "", and hands on an error): ?(x){__same(x, ""): "", print(x)};

_run_main(calls main if it is a function): ?(main, arguments){__is_func(main): main(arguments), main};

_validated(a new object, if its validator passes it):
  ?(object, validator){validator(object): object, 'Create object error'};

_refuse(the leftmost error among values, or else a new one in the name of a library function):
  ?(name, values, problem){__or_error(__leftmost_error(values), name+": "+problem)};

_expected(refuses values that are not what a library function takes):
  ?(name, wanted, values){_expected_unless(__leftmost_error(values), name, wanted, values)};
_expected_unless(hands on an error, which is often wanted, and leaves the making of a new one to generic code):
  ?(found, name, wanted, values){
    __is_err(found): __rare(found),
    __or_error(__generic(_unexpected)(name, wanted, values), "")};
_unexpected(the error for values that are not what a library function takes):
  ?(name, wanted, values){__error(name+": expected "+wanted+", got "+_listed(values, 0))};

_listed(the values from index i on, as a message names them): ?(values, i){
  i+1=__length(values): _described(__item(values, i)),
  _described(__item(values, i))+" and "+_listed(values, i+1)};

_described(a short value itself, and otherwise its type):
  ?(x){_is_brief(x): __show(x), __is_str(x): _abridged(x), __type_name(x)};

_is_brief(whether a message shows x in full): ?(x){__is_str(x): __length(x)<=40, __is_num(x)|__is_bool(x)|__is_u64(x)};

_abridged(a string in quotes, cut short if it is long):
  ?(s){_is_brief(s): __show(s), __show(__section(s, 0, 40))+"..."};

_is_sequence(whether x is a list or a string): ?(x){__is_list(x)|__is_str(x)};

_is_count(whether n is a whole number from 0 up): ?(n){__is_within(n, 0, 9007199254740992)};

_either(yes if the verdict is _true, the verdict if it is an error, and else no):
  ?(verdict, yes, no){verdict: yes, __is_err(verdict): verdict, no};

_fold_from_first(fx1's xs<-f): ?(xs, f){__length(xs)>0: _fold(xs, 1, __item(xs, 0), f), '<-: the list is empty'};

_has_in_order(fx1's xs->ys): ?(xs, ys){_has_from(xs, 0, ys, 0)};
_has_from(whether the elements of ys from j on occur in order in xs from i on): ?(xs, i, ys, j){
  j>=__length(ys): _true,
  i>=__length(xs): _false,
  __same(__item(xs, i), __item(ys, j)): _has_from(xs, i+1, ys, j+1),
  _has_from(xs, i+1, ys, j)};

_vacated(a list or a dict without its hold on the element under k, if it has one. The compiler calls this):
  ?(xs, k){__is_list(xs): _vacated_list(xs, k), __is_dict(xs): _vacated_dict(xs, k), xs};
_vacated_list(_vacated, for a list): ?(xs, i){__has_index(xs, i): __vacate(xs, i), xs};
_vacated_dict(_vacated, for a dict): ?(d, k){_takes_key(d, k): __vacate_at(d, __locate(d, k)), d};
_error_in(x if it is an error, and else 0. The compiler calls this and the next): ?(x){__is_err(x): x, 0};
_unless_error(x, unless e is an error): ?(e, x){__is_err(e): e, x};

// The length of the list that a pipeline starts with, or -1 if the arguments are unusual. The compiler calls these.
_list_length(for a list): ?(xs){__is_list(xs): __length(xs), __rare(-1)};
_zip_length(for zip): ?(xs, ys){__is_list(xs)&__is_list(ys): min(__length(xs), __length(ys)), __rare(-1)};
_tabulate_length(for tabulate. A list that no memory would hold is left to run out of it):
  ?(n){__is_within(n, 0, 4294967296): n, __rare(-1)};
_range_length(for range):
  ?(from, to){__is_within(from, -1e15, 1e15)&__is_num(to): _range_length_from(from, __ceil(to)), __rare(-1)};
_range_length_from(likewise, up to a whole number. A start of -0 would be lost by adding 0 to it):
  ?(from, to){1/from=-_inf: __rare(-1), from<to: _tabulate_length(to-from), 0};

// A pipeline that may be worth more cores. Of the elements from one index up to another, loop folds what comes through
// into acc, and sift adds it to a list. Either gives the error of a filter that fails. The compiler calls these.
_fold_watched(goes on with a batch here, or folds with take a chunk that has been computed ahead):
  ?(watch, n, loop, sift, take, acc){
    from: __progress(watch, n);
    is_here: __takes_batch(watch);
    stop: __progress(watch, n);
    from>=n: acc,
    from+1<stop: _fold_checked(watch, n, loop, sift, take, loop(from, stop, acc), from, stop),
    kept: _kept(watch, sift, is_here, from, stop);
    __is_err(kept): kept,
    _fold_watched(watch, n, loop, sift, take, _fold(kept, 0, acc, take))};
_fold_checked(goes on after a batch, unless its error is a filter's): ?(watch, n, loop, sift, take, acc, from, stop){
  _failed_filter(acc, sift, from, stop): acc,
  _fold_watched(watch, n, loop, sift, take, acc)};
_failed_filter(whether a batch was stopped):
  ?(acc, sift, from, stop){__is_err(acc): __is_err(sift(from, stop, {})), _false};
_kept(what comes through of a batch or a chunk):
  ?(watch, sift, is_here, from, stop){is_here: sift(from, stop, {}), __kept_ahead(sift, watch)};
_sum_watched(a sum starts with the first element that comes through): ?(watch, n, loop, sift){
  from: __progress(watch, n);
  is_here: __takes_batch(watch);
  from>=n: 0,
  kept: _kept(watch, sift, is_here, from, __progress(watch, n));
  __is_err(kept): kept,
  __length(kept)=0: _sum_watched(watch, n, loop, sift),
  _fold_watched(watch, n, loop, sift, _plus, _fold(kept, 1, __item(kept, 0), _plus))};
_one_more(counts an element): ?(count, x){count+1};

//: reads_element takes_sequence cheap hands_on_errors
_element_of(the element at i, for a pattern of n names): ?(xs, i, n, pattern){
  __is_list(xs)&__has_index(xs, n-1)&-__has_index(xs, n): __item(xs, i),
  __or_error(__generic(_misfit)(xs, n, pattern), "")};
_misfit(the error for what such a pattern cannot name): ?(xs, n, pattern){
  got: (__is_list(xs): "one of length "+__show(__length(xs)), _described(xs));
  _refuse(pattern, {xs}, "expected a list of length "+__show(n)+", got "+got)};

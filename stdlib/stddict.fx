// A dict is a hash table that keeps its keys in the order of insertion, and compares them with same. A key that
// is or holds a function, a dict or _nan is refused. len and update take a dict too.

_dict=_dict(same(d,e)): ?(d, e){__same(d, e)};

_takes_key(whether k can be looked up in d): ?(d, k){__is_dict(d)&-__is_err(k)&__is_key(k)};
_bad_key(refuses a dict and a key): ?(name, d, k){
  __is_dict(d): _refuse(name, {k}, "a key cannot be or hold a function, a dict or _nan"),
  _refuse(name, {d, k}, "expected a dict, got "+_described(d))};
_absent(the error for a key that is not there): ?(name, k){
  _is_brief(k): __error_about(name+": the dict has no key %", k, 0),
  __error(name+": the dict has no key "+__generic(_described)(k))};

dict(a dict from a list of {key,value} pairs; the last value of a key counts):
  ?(pairs){__is_list(pairs): _dict_of(pairs, 0, __empty_dict(0)), _expected("dict", "a list of pairs", {pairs})};
_dict_of(adds the pairs from index i on):
  ?(pairs, i, d){i<__length(pairs): _add_pair(__item(pairs, i), pairs, i, d), d};
_add_pair(adds the pair at i): ?(pair, pairs, i, d){
  -(__is_list(pair)&__has_index(pair, 1)&-__has_index(pair, 2)): _expected("dict", "a {key,value} pair", {pair}),
  _takes_key(d, __item(pair, 0)): _dict_of(pairs, i+1, put(d, __item(pair, 0), __item(pair, 1))),
  _bad_key("dict", d, __item(pair, 0))};

//: reads_element cheap hands_on_errors
get(the value under the key k; an error if there is none):
  ?(d, k){_takes_key(d, k): _get(d, k, __locate(d, k)), _bad_key("get", d, k)};
_get(the value of the entry found): ?(d, k, entry){entry>=0: __value_at(d, entry), _absent("get", k)};

get_or(the value under the key k, or default if there is none; likewise for an index into a list): ?(d, k, default){
  __is_list(d)&__is_num(k): _item_or(d, k, default),
  -_takes_key(d, k): _bad_key("get_or", d, k),
  entry: __locate(d, k);
  entry>=0: __value_at(d, entry),
  default};
_item_or(get_or, for a list): ?(xs, i, default){__has_index(xs, i): __item(xs, i), default};

update_or(the dict with f(get_or(d,k,default)) under the key k. As with update, the old value is handed over unshared):
  ?(d, k, default, f){
    -__is_func(f): _expected("update_or", "a dict, a key and a function", {d, k, f}),
    -_takes_key(d, k): _bad_key("update_or", d, k),
    entry: __locate(d, k);
    entry>=0: _put_value_back(__value_at(d, entry), __vacate_at(d, entry), entry, f),
    __insert(d, k, f(default))};

//: cheap seldom_fails
has(whether d has the key k): ?(d, k){_takes_key(d, k): __locate(d, k)>=0, _bad_key("has", d, k)};

//: stores
put(the dict with v under the key k):
  ?(d, k, v){_takes_key(d, k): _put(d, k, v, __locate(d, k)), _bad_key("put", d, k)};
_put(replaces the entry found, or adds one): ?(d, k, v, entry){entry>=0: __replace_at(d, entry, v), __insert(d, k, v)};

_update_key(update, for a dict): ?(d, k, f){
  _takes_key(d, k)&__is_func(f): _update_entry(d, k, f, __locate(d, k)),
  __is_func(f): _bad_key("update", d, k),
  _expected("update", "a dict, a key and a function", {d, k, f})};
_update_entry(takes the value out of the entry found): ?(d, k, f, entry){
  entry>=0: _put_value_back(__value_at(d, entry), __vacate_at(d, entry), entry, f),
  _absent("update", k)};
_put_value_back(stores f(v) in the entry that v was taken from): ?(v, d, entry, f){__replace_at(d, entry, f(v))};

remove(the dict without the key k; unchanged if it has none):
  ?(d, k){_takes_key(d, k): _remove(d, __locate(d, k)), _bad_key("remove", d, k)};
_remove(removes the entry found): ?(d, entry){entry>=0: __remove_at(d, entry), d};

keys(the list of the keys, oldest first): ?(d){__is_dict(d): __dict_keys(d), _expected("keys", "a dict", {d})};
values(the list of the values, in the order of the keys):
  ?(d){__is_dict(d): __dict_values(d), _expected("values", "a dict", {d})};

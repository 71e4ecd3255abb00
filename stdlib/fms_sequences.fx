// What FMS does with arrays and strings. A character is taken as a string of one, wherever a string would do.

_fms_elements(a sequence as an array): ?(x){__is_list(x): x, __generic(_fms_to_array)(x)};
_fms_like(elements that came from a sequence, as one of its type):
  ?(original,items){__is_list(original): items, __generic(_fms_joined)(items,"")};
_fms_joined(the elements as text, with sep between them): ?(xs,sep){_fms_joined_from(xs,sep,0,"")};
_fms_joined_from(appends to out the elements from index i on):
  ?(xs,sep,i,out){
    i=__length(xs): out,
    i=0: _fms_joined_from(xs,sep,1,_fms_to_string(__item(xs,0))),
    _fms_joined_from(xs,sep,i+1,out+sep+_fms_to_string(__item(xs,i)))};
_fms_spliced(adds to out the elements from index i on, or theirs if they are arrays, with those of sep between):
  ?(xs,sep,i,out){
    i=__length(xs): out,
    i=0: _fms_spliced(xs,sep,1,_fms_wrapped(__item(xs,0))),
    _fms_spliced(xs,sep,i+1,out+sep+_fms_wrapped(__item(xs,i)))};
_fms_wrapped(an array as it is, and anything else in one): ?(x){__is_list(x): x, {x}};

_fms_count(a whole number that the operator with this symbol needs. A big one is past any memory):
  ?(symbol,n){
    _fms_is_small(n): n,
    _big_is(n): _big_sign(n)*(2^53),
    _fms_fail(symbol+" needs a whole number, not "+_fms_to_string(n))};
_fms_positive(the same, from 1 up):
  ?(symbol,n){_fms_count(symbol,n)>0: _fms_count(symbol,n), _fms_fail(symbol+" needs a number from 1 up")};
_fms_repeated(n copies of a string or an array, one after another; none if n is negative):
  ?(xs,n){_fms_doubled(xs,max(0,_fms_count("*",n)),__section(xs,0,0))};
_fms_doubled(adds n copies to out):
  ?(xs,n,out){n=0: out, mod(n,2)=1: _fms_doubled(xs,n-1,out+xs), _fms_doubled(xs+xs,div(n,2),out)};

_fms_chunks(parts of this size; the last may be shorter):
  ?(xs,size){tabulate(ceil(__length(xs)/size),_fms_chunk(xs,size))};
_fms_chunk(the part at index i): ?(xs,size,i){slice(xs,i*size,i+1*size)};
_fms_shares(n parts whose sizes differ by one at most, the longer first):
  ?(xs,n){tabulate(n,_fms_share(xs,div(__length(xs),n),mod(__length(xs),n)))};
_fms_share(the part at index i): ?(xs,size,longer,i){slice(xs,i*size+min(i,longer),i+1*size+min(i+1,longer))};
_fms_split(the parts between occurrences of sep; if that is empty, one for each element):
  ?(xs,sep){
    __length(sep)=0: _fms_chunks(xs,1),
    __is_str(xs): split(xs,sep),
    _fms_split_from(xs,_fms_key(xs),_fms_key(sep),0,0,{})};
_fms_split_from(adds to out the parts of an array from start on, searching its keys from index i):
  ?(xs,keys,sep,start,i,out){
    i+__length(sep)>__length(xs): __push(out,slice(xs,start,__length(xs))),
    __same(slice(keys,i,i+__length(sep)),sep):
      _fms_split_from(xs,keys,sep,i+__length(sep),i+__length(sep),__push(out,slice(xs,start,i))),
    _fms_split_from(xs,keys,sep,start,i+1,out)};

_fms_results(what f gives for each element of a sequence and its index):
  ?(x,f){tabulate(__length(_fms_plain(x)),_fms_result(_fms_elements(x),f.code))};
_fms_result(what it gives at index i): ?(xs,code,i){code({at(xs,i),i})};
_fms_mapped(the results of a map over x): ?(x,results){__is_list(x): results, __generic(_fms_as_text)(results)};
_fms_as_text(a string if every result is text): ?(results){all(results,_fms_is_text): _fms_joined(results,""), results};
_fms_filtered(the elements of an array for which f is true): ?(xs,f){_fms_kept(xs,_fms_results(xs,f),0,{})};
_fms_kept(adds to out the elements from index i on whose verdicts are true):
  ?(xs,verdicts,i,out){
    i=__length(xs): out,
    _fms_truth(__item(verdicts,i)): _fms_kept(xs,verdicts,i+1,__push(out,__item(xs,i))),
    _fms_kept(xs,verdicts,i+1,out)};
_fms_folded(folds from the first element. With none, a product is 1 and anything else 0):
  ?(xs,f){__length(xs)=0: _fms_bit(f.source="~*"), _fms_fold(xs,f.code,1,__item(xs,0))};
_fms_fold(folds from index i on):
  ?(xs,code,i,total){i<__length(xs): _fms_fold(xs,code,i+1,code({total,__item(xs,i)})), total};

_fms_sorted(a sequence in the order of its keys; stable):
  ?(x,keys){_fms_like(x,map(sort(range(0,__length(keys)),_fms_comes_first(keys)),at(_fms_to_array(x))))};
_fms_comes_first(whether the key at i is below that at j): ?(keys,i,j){_fms_order("^",__item(keys,i),__item(keys,j))<0};
_fms_groups(the elements in one list for each key, in the order in which the keys first occur):
  ?(xs,keys){values(for(0,__length(xs),dict({}),_fms_add_to_group(xs,_fms_key(keys))))};
_fms_add_to_group(the groups with the element at i):
  ?(xs,keys,groups,i){
    has(groups,__item(keys,i)): update(groups,__item(keys,i),flip(push,__item(xs,i))),
    put(groups,__item(keys,i),{__item(xs,i)})};
_fms_grouped(the same for a sequence, with groups of its type):
  ?(x,keys){map(_fms_groups(_fms_to_array(x),keys),_fms_like(x))};
_fms_distinct(the first of each value): ?(xs){map(_fms_groups(xs,xs),head)};

_fms_formatted(appends to out the template from index i on, with x for its %u and %s):
  ?(template,x,i,out){
    i>=__length(template): out,
    slice(template,i,i+2)="%u": _fms_formatted(template,x,i+2,_json_quoted(out,x)),
    slice(template,i,i+2)="%s": _fms_formatted(template,x,i+2,out+x),
    _fms_formatted(template,x,i+1+_fms_bit(slice(template,i,i+2)="%%"),out+__item(template,i))};

_fms_translated(each element that is in from becomes its counterpart in to, or the last of to; an empty to drops it):
  ?(xs,from,to){_fms_spliced(map(xs,_fms_counterpart(_fms_key(from),to)),{},0,{})};
_fms_counterpart(what x becomes, in an array): ?(keys,to,x){_fms_counterpart_at(to,x,find(keys,_fms_key(x)))};
_fms_counterpart_at(the same, for an x that was found at i):
  ?(to,x,i){i<0: {x}, i<__length(to): {__item(to,i)}, slice(to,__length(to)-1,__length(to))};

_fms_order(-1, 0 or 1 as a comes before, with or after b, for the operator with this symbol):
  ?(symbol,a,b){
    _fms_numbers(a,b): _fms_number_order(a,b),
    _fms_is_text(a)&_fms_is_text(b): _fms_bit(_fms_plain(b)<_fms_plain(a))-_fms_bit(_fms_plain(a)<_fms_plain(b)),
    __is_list(a)&__is_list(b): _fms_order_from(symbol,a,b,0,0),
    _fms_fail(symbol+" cannot compare "+_fms_described(a)+" with "+_fms_described(b))};
_fms_order_from(the order of two arrays, whose first i elements gave this one):
  ?(symbol,xs,ys,i,order){
    order/=0: order,
    i=min(__length(xs),__length(ys)): _fms_number_order(__length(xs),__length(ys)),
    _fms_order_from(symbol,xs,ys,i+1,_fms_order(symbol,__item(xs,i),__item(ys,i)))};

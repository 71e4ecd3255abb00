// Reading a file piece by piece.
//
// A reader is called as reader(s,is_last,0,acc). It folds in the records that are whole in the text s, and gives
// {stop,problem,acc}: where the rest starts and "", or where a mistake is and what.

_all_bytes(those of a file that may have been opened): ?(opened, file){
  __is_err(opened): opened,
  data: _closed(__read_chunk("read_bytes: ", file, 2^52));
  __is_err(data): data,
  __bytes_of(data)};
_closed(a result, once its file is closed): ?(result){right(__close_input(0), result)};

_fold_file(acc, after a reader has had all of a file): ?(opening, file, reader, acc){
  opened: __open_input(opening, file);
  __is_err(opened): opened,
  data: _with_whole_mark(opening, file, __read_chunk(opening, file, 1));
  __is_err(data): _closed(data),
  mark: _code_or_end(data, 0)*256+_code_or_end(data, 1);
  {encoding, size}: (
    mark=0xFFFE: {1, 2},
    mark=0xFEFF: {2, 2},
    mark=0xEFBB&(_code_or_end(data, 2)=0xBF): {0, 3},
    {0, 0});
  _closed(_fold_chunks(
    opening, file, reader, encoding, __section(data, size, __length(data)), __length(data)=0, "", 1, acc))};
_with_whole_mark(the first bytes, and more if they may be a part of a byte-order mark): ?(opening, file, data){
  __is_err(data): data,
  __length(data)<3&(_code_or_end(data, 0)>=0xEF): data+__read_chunk(opening, file, 3-__length(data)),
  data};
//: endless
_fold_chunks(goes on with some more bytes. The text before them is unfinished, and starts on this line):
  ?(opening, file, reader, encoding, data, is_last, unfinished, line, acc){
    size: __valid_prefix(data, encoding);
    text: unfinished+__decode(data, size, encoding);
    is_bad: __length(data)-size>(is_last: 0, 3);
    {stop, problem, next}: reader(text, is_last&-is_bad, 0, acc);
    __length(problem)>0: _bad_line(opening+file+": ", text, stop, problem, line),
    is_bad: _bad_line(opening+file+": ", text, __length(text), _not_text(encoding, __code_at(data, size)), line),
    is_last: next,
    more: __read_chunk(opening, file, __length(text)-stop+1);  // A long record is gone through only a few times.
    __is_err(more): more,
    rest: __copy_of_text(text, stop, __length(text));
    _fold_chunks(
      opening, file, reader, encoding, __copy_of_text(data, size, __length(data))+more, __length(more)=0, rest,
      line+_line_ends(text, 0, stop, 0), next)};
_bad_line(the error for a mistake at index i of a text that starts on this line):
  ?(opening, s, i, problem, line){__or_error(__generic(_mistake_at)(opening, s, i, problem, 0, line, 1), "")};
_not_text(what is wrong with a byte):
  ?(encoding, byte){encoding=0: "the byte "+__show(byte)+" is not UTF-8", "half of a character of UTF-16"};
_line_ends(adds to n those from index i up to stop): ?(s, i, stop, n){
  end: __search(s, nl, i);
  end>=0&(end<stop): _line_ends(s, end+1, stop, n+1),
  n+_lone_returns(s, 0, stop, 0)};
_lone_returns(likewise, the carriage returns that no line feed follows): ?(s, i, stop, n){
  end: __search(s, __character(13), i);
  end<0|(end>=stop): n,
  _lone_returns(s, end+1, stop, (_code_or_end(s, end+1)=10: n, n+1))};

_text_lines(the reader of lines): ?(f, s, is_last, i, acc){
  end: __search(s, nl, i);
  end>=0: _text_lines(f, s, is_last, end+1, f(acc, __copy_of_text(s, i, _before_return(s, i, end)))),
  is_last&(i<__length(s)): {__length(s), "", f(acc, __copy_of_text(s, i, __length(s)))},
  {i, "", acc}};

// Input and output. Output functions give "", so print(1)+print(2) runs both and hands on a failure; given an
// error, they write nothing and give it. A file is "stdin", "stdout", "stderr" or a path. A failure is an error
// that names the path and the cause.

//: prints
print(writes str(x) and a line feed): ?(x){__is_err(x): x, right(__emit(str(x)), __emit(nl))};

fputs(writes str(x) to a file. A run's first write to a file replaces it, and later ones append, by any path):
  ?(file, x){
    -__is_str(file)|__is_err(x): _refuse("fputs", {file, x}, "expected a file name, got "+_described(file)),
    file="stdout": __emit(str(x)),
    __write_file(file, str(x))};
//: prints
puts(fputs("stdout")): fputs("stdout");

//: takes_string
fgets(the whole text of a file; for "stdin", what is left. It is UTF-8, or UTF-16 with a byte-order mark):
  ?(file){__is_str(file): __read_file(file), _expected("fgets", "a file name", {file})};
gets(fgets("stdin"), read on first use): fgets("stdin");

read_line(writes and flushes the prompt, and gives the next line of input without its end, or 'end of input'):
  ?(prompt){__is_err(prompt): prompt, right(__emit(str(prompt)), __read_line(0))};

trace(x itself, after writing str(label) and show(x) as a line to standard error; x may be an error):
  ?(label, x){right(__write_file("stderr", or_else(str(label), show(label))+": "+show(x)+nl), x)};

clock(seconds on a monotonic clock; ignores x): ?(x){__clock(0)};

exit(flushes the output and ends the run with a code from 0 to 255):
  ?(code){__is_within(code, 0, 255): __finish(code), _expected("exit", "a whole number from 0 to 255", {code})};

//: takes_string gives_sequence
read_bytes(the bytes of a file, as a list of whole numbers from 0 to 255 that takes a byte for each; for "stdin", what is left):
  ?(file){
    __is_str(file): _all_bytes(__open_input("read_bytes: ", file), file),
    _expected("read_bytes", "a file name", {file})};
write_bytes(writes a list of such numbers to a file, as fputs does text. If one is not a byte, nothing is written):
  ?(file, bytes){
    -__is_str(file): _expected("write_bytes", "a file name and a list of bytes", {file, bytes}),
    data: _byte_string("write_bytes", bytes);
    __is_err(data): data,
    __write_raw(file, data)};

//: takes_string ignores_errors
fold_lines(fold(lines(fgets(file)),acc,f), in constant memory. A byte that is not text ends it with an error that names its line. It reads ahead, so f should not read the same stream):
  ?(file, acc, f){
    __is_str(file)&__is_func(f): _fold_file("fold_lines: ", file, _text_lines(f), acc),
    _expected("fold_lines", "a file name and a function", {file, f})};
//: takes_string ignores_errors
fold_csv(like fold_lines, over the rows that parse_csv would give. A bad row is such an error too): ?(file, acc, f){
  __is_str(file)&__is_func(f): _fold_file("fold_csv: ", file, _csv_rows(f, 44), acc),
  _expected("fold_csv", "a file name and a function", {file, f})};
//: takes_string ignores_errors
fold_csv_with(fold_csv with another separator): ?(file, sep, acc, f){
  __is_str(file)&_is_separator(sep)&__is_func(f):
    _fold_file("fold_csv_with: ", file, _csv_rows(f, __code_at(sep, 0)), acc),
  _expected("fold_csv_with", "a file name, one character that is no quote or line end, and a function", {
    file, sep, f})};

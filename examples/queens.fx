// Places n queens so that none attacks another: fxjit examples/queens.fx 8
// A board is the list of the queens' columns, row by row.

attacks(whether the queen in this row attacks the column in the next free row): ?(board, column, row){
  apart: abs(at(board, row)-column);
  apart=0|(apart=(len(board)-row))};

safe: ?(board, column){-any(range(0, len(board)), attacks(board, column))};

completions(every full board that starts like this one): ?(n, board){
  len(board)=n: {board},
  // Functions capture nothing, so n and board are handed in by partial application.
  longer: map(filter(range(0, n), safe(board)), push(board));
  flatten(map(longer, completions(n)))};

picture: ?(board){join(map(board, ?[board](column){join(set(repeat(".", len(board)), column, "Q"), " ")}), nl)};

report: ?(boards){boards={}: print("no solutions"), print(picture(head(boards)))+print(str(len(boards))+" solutions")};

main: ?(args){report(completions(or_else(num(at(args, 0)), 8), {}))}

// Sums up a column of a CSV table for each value of another, and prints JSON:
//   fxjit examples/summary.fx region amount < sales.csv
// Commas, semicolons or tabs may separate the fields. Groups are told apart exactly as they are spelt.

separator(the one that the first line has most of): ?(text){
  first: get_or(filter(lines(text), ?(line){trim(line)/=""}), 0, "");
  head(sort_by({",", ";", tab}, ?[first](sep){-len(split(first, sep))}))};

plain(a heading, without its case and the blanks round it): compose(lower, trim);

column(the index of a heading): ?(headings, name){
  index: find(map(headings, plain), plain(name));
  index>=0: index,
  error("there is no column "+name+", only "+join(headings, ", "))};

// A row is numbered as a spreadsheet shows it, from 1.
filed: ?(key, value, groups, numbered){
  {number, row}: numbered;
  amount: num(at(row, value));
  is_err(groups): groups,
  len(row)<=max(key, value): error("row "+str(number)+" has too few fields"),
  is_err(amount): error("row "+str(number)+": "+show(at(row, value))+" is not a number"),
  update_or(groups, trim(at(row, key)), {}, flip(push, amount))};

median: ?(xs){
  sorted: sort_by(xs, id);
  half: div(len(xs), 2);
  mod(len(xs), 2)=1: at(sorted, half),
  (at(sorted, half-1)+at(sorted, half))/2};

summary: ?(name, xs){
  group{name: name, count: len(xs), total: sum(xs), least: minimum(xs), median: median(xs), most: maximum(xs)}};

main: ?(args){
  len(args)/=2: 'give the heading to group by, and that of the numbers',
  table: parse_csv_with(gets, separator(gets));
  is_err(table): table,
  rows: filter(zip(range(1, len(table)+1), table), ?(numbered){trim(join(last(numbered), ""))/=""});
  len(rows)=0: 'the table is empty',
  {key, value}: map(args, column(last(head(rows))));
  is_err(key+value): key+value,
  groups: fold(tail(rows), dict({}), filed(key, value));
  is_err(groups): groups,
  to_json(sort_by(map(keys(groups), ?[groups](name){summary(name, get(groups, name))}), ?(group){-group.total}))}

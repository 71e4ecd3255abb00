// Sums up a column of a CSV table for each value of another, and prints JSON:
//   fxjit examples/summary.fx region amount < sales.csv

column(the index of a heading): ?(headings, name){
  index: find(headings, name);
  index>=0: index,
  index<0: error("there is no column "+name+", only "+join(headings, ", "))};

filed: ?(key, value, groups, row){update_or(groups, at(row, key), {}, flip(push, num(at(row, value))))};

median: ?(xs){
  sorted: sort_by(xs, id);
  half: div(len(xs), 2);
  mod(len(xs), 2)=1: at(sorted, half),
  (at(sorted, half-1)+at(sorted, half))/2};

summary: ?(name, xs){
  total: sum(xs);
  is_err(total): total,
  group{name: name, count: len(xs), total: total, least: minimum(xs), median: median(xs), most: maximum(xs)}};

main: ?(args){
  len(args)/=2: 'give the heading to group by, and that of the numbers',
  rows: filter(parse_csv(gets), ?(row){len(row)>0});
  key: column(head(rows), at(args, 0));
  value: column(head(rows), at(args, 1));
  is_err(key+value): key+value,
  groups: fold(tail(rows), dict({}), filed(key, value));
  summaries: map(keys(groups), ?(groups, name){summary(name, get(groups, name))}(groups));
  to_json(sort_by(summaries, ?(group){-group.total}))}

// The total of the fourth column of a CSV file for each value of the second.
added: ?(totals,row){update_or(totals, at(row,1), 0, ?(amount,total){total+amount}(num(at(row,3))))};
main: ?(args){
  totals: fold_csv(head(args), dict({}), added);
  each(sort_by(keys(totals), id), ?[totals](key){print(key+" "+fixed(get(totals,key),2))})}

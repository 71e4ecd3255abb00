// Makes n short-lived tables of words, and gives a line of text about each.
word: ?(k,i){"w"+str(mod(i*i+k, 997))};
tally: ?(table,word){put(table, word, or_else(get(table,word),0)+1)};
summary: ?(k,table){join({str(k), str(len(table)), last(keys(table))}, " ")};
line: ?(k){summary(k, fold(tabulate(2000,word(k)), dict({}), tally))};

main: ?(args){len(join(tabulate(num(at(args,0)), line), nl))}

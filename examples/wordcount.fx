// The commonest words on standard input: fxjit examples/wordcount.fx 10 < README.md

letter_or_blank: ?(c){c>="a"&(c<="z"): c, " "};
plain_words: ?(text){words(join(map(chars(lower(text)), letter_or_blank), ""))};

// Nothing else holds the old dict, so put changes it in place.
count: ?(counts,word){put(counts, word, or_else(get(counts,word),0)+1)};

ranking: ?(counts){sort(zip(values(counts), keys(counts)), ?(a,b){head(a)>head(b)})};

main: ?(args){
  each(slice(ranking(fold(plain_words(gets), dict({}), count)), 0, or_else(num(at(args,0)), 10)),
       ?(entry){print(str(head(entry))+" "+last(entry))})}

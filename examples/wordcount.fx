// The commonest words on standard input: fxjit examples/wordcount.fx 10 < README.md

letter_or_blank: ?(c){c>="a"&(c<="z"): c, " "};
plain_words: ?(text){words(join(map(chars(lower(text)), letter_or_blank), ""))};

// Nothing else holds the old dict, so it is changed in place.
count: ?(counts, word){update_or(counts, word, 0, ?(n){n+1})};

main: ?(args){
  counts: fold(plain_words(gets), dict({}), count);
  ranking: sort_by(zip(values(counts), keys(counts)), ?(entry){-head(entry)});
  each(slice(ranking, 0, or_else(num(at(args, 0)), 10)), ?(entry){
    {n, word}: entry;
    print(str(n)+" "+word)})}

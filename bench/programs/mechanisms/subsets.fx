// Counts the subsets of n weights that are worth their weight.
count: ?(weights, values, i, gain){
  i=len(weights): shr(gain, 40)+1,
  count(weights, values, i+1, gain)+count(weights, values, i+1, gain+at(values, i)-at(weights, i))};
numbers: ?(n, seed){tabulate(n, ?(seed, i){mod(i*seed, 97)}(seed))};
main: ?(args){count(numbers(num(head(args)), 31), numbers(num(head(args)), 57), 0, 0)}

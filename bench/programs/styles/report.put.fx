// Groups sales by shop, and reports the best. Each group is read, changed and stored back.
sale: ?(i){sale{shop:"shop"+str(mod(i*7919,211)), amount:mod(i*31,997)}};
file: ?(d,s){put(d, s.shop, push(or_else(get(d,s.shop),{}), s.amount))};
main: ?(args){fold(map(values(fold(tabulate(num(head(args)),sale),dict({}),file)),sum),0,max)}

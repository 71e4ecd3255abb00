// Groups sales by shop, and reports the best. Each group is changed with update.
sale: ?(i){sale{shop:"shop"+str(mod(i*7919,211)), amount:mod(i*31,997)}};
file: ?(d,s){has(d,s.shop): update(d, s.shop, flip(push,s.amount)), put(d,s.shop,{s.amount})};
main: ?(args){fold(map(values(fold(tabulate(num(head(args)),sale),dict({}),file)),sum),0,max)}

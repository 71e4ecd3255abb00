// n turns of three loops of three elements each. None is worth a second core, and none should pay for the offer.
step: ?(total,i){total+sum(map(tabulate(3,max(i)), ?(x){x*2}))+len(filter({1,2,mod(i,4)}, ?(x){x>1}))};

main: ?(args){for(0, num(at(args,0)), 0, step)}

// A sum of floats, which must be added in their order.
main: ?(args){for(1, num(at(args,0)), 0, ?(total,i){total+(sin(i)*cos(i/3)/log(i+1))})}

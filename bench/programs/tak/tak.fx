// Takeuchi's function: calls nested in the arguments of a tail call.
tak: ?(x,y,z){y<x: tak(tak(x-1,y,z), tak(y-1,z,x), tak(z-1,x,y)), z};

run: ?(n){tak(3*n, 2*n, n)};
main: ?(args){run(num(at(args,0)))}

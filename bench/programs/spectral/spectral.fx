// The spectral norm of an infinite matrix, by the power method on its n by n corner.
entry: ?(i,j){1/((i+j)*(i+j+1)/2+i+1)};

row_times: ?(f,v,i){for(0, len(v), 0, ?(f,v,i,total,j){total+(f(i,j)*at(v,j))}(f,v,i))};
times: ?(f,v){tabulate(len(v), row_times(f,v))};
squared: ?(v){times(flip(entry), times(entry,v))};

dot: ?(u,v){for(0, len(u), 0, ?(u,v,total,i){total+(at(u,i)*at(v,i))}(u,v))};
norm: ?(u,v){sqrt(dot(u,v)/dot(v,v))};
finish: ?(v){norm(squared(v), v)};

main: ?(args){fixed(finish(for(0, 19, repeat(1,num(at(args,0))), ?(v,step){squared(v)})), 9)}

// The shortest paths between n towns, in whole numbers.
cell: ?(d, i, j){at(at(d, i), j)};
via: ?(k, i, d, j){set(d, i, set(at(d, i), j, min(cell(d, i, j), cell(d, i, k)+cell(d, k, j))))};
shortest: ?(d){for(0, len(d), d, ?(d, k){for(0, len(d), d, ?(k, d, i){for(0, len(d), d, via(k, i))}(k))})};
roads: ?(n){tabulate(n, ?(n, i){tabulate(n, ?(i, j){mod(i*j*j+i+j, 997)+1}(i))}(n))};
main: ?(args){sum(map(shortest(roads(num(head(args)))), sum))}

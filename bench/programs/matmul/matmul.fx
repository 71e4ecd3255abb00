// The product of two n by n matrices. Each row is a sum of multiples of the second matrix's rows.
matrix: ?(n,seed){tabulate(n, ?(n,seed,i){tabulate(n, ?(seed,i,j){mod(i*seed+j,7)/4}(seed,i))}(n,seed))};

add_multiple: ?(row,k,other){
  for(0, len(row), row, ?(k,other,row,j){set(row, j, at(row,j)+(k*at(other,j)))}(k,other))};

times_row: ?(b,row){
  for(0, len(row), repeat(0,len(row)), ?(b,row,out,k){add_multiple(out, at(row,k), at(b,k))}(b,row))};

product: ?(a,b){map(a, times_row(b))};

run: ?(n){fixed(sum(map(product(matrix(n,3), matrix(n,5)), sum)), 4)};
main: ?(args){run(num(at(args,0)))}

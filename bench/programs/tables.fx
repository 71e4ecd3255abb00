// Standard kernels on lists of lists. Their twins are in bench/table_kernels.py.

cell: ?(t, i, j){at(at(t, i), j)};
with: ?(t, i, j, x){set(t, i, set(at(t, i), j, x))};
is_edge: ?(n, i){i=0|(i=(n-1))};

// A stencil that makes a new table at each step.
smoothed: ?(t, n, i, j){
  is_edge(n, i)|is_edge(n, j): cell(t, i, j),
  (cell(t, i, j)+cell(t, i, j-1)+cell(t, i, j+1)+cell(t, i-1, j)+cell(t, i+1, j))*0.2};
jacobi_step: ?(t, step){tabulate(len(t), ?(t, i){tabulate(len(t), smoothed(t, len(t), i))}(t))};
jacobi: ?(t, steps){for(0, steps, t, jacobi_step)};

// The same in three dimensions.
point: ?(t, i, j, k){at(at(at(t, i), j), k)};
heated: ?(t, n, i, j, k){
  is_edge(n, i)|is_edge(n, j)|is_edge(n, k): point(t, i, j, k),
  across: point(t, i-1, j, k)+point(t, i+1, j, k)+point(t, i, j-1, k)+point(t, i, j+1, k);
  (across+point(t, i, j, k-1)+point(t, i, j, k+1))*0.125+(point(t, i, j, k)*0.25)};
heat_row: ?(t, i, j){tabulate(len(t), heated(t, len(t), i, j))};
heat_step: ?(t, step){tabulate(len(t), ?(t, i){tabulate(len(t), heat_row(t, i))}(t))};
heat: ?(t, steps){for(0, steps, t, heat_step)};

// A stencil in place.
relaxed: ?(i, t, j){with(t, i, j, (cell(t, i-1, j)+cell(t, i+1, j)+cell(t, i, j+1)+cell(t, i, j-1))*0.25)};
seidel_row: ?(t, i){for(1, len(t)-1, t, relaxed(i))};
seidel: ?(t, steps){for(0, steps, t, ?(t, step){for(1, len(t)-1, t, seidel_row)})};

// The shortest paths between all pairs.
by_way_of: ?(k, i, d, j){with(d, i, j, min(cell(d, i, j), cell(d, i, k)+cell(d, k, j)))};
paths_from: ?(k, d, i){for(0, len(d), d, by_way_of(k, i))};
floyd: ?(d){for(0, len(d), d, ?(d, k){for(0, len(d), d, paths_from(k))})};

// LU factorisation, without pivoting.
eliminated: ?(k, i, a, j){with(a, i, j, cell(a, i, j)-(cell(a, i, k)*cell(a, k, j)))};
reduced: ?(k, a, i){for(k+1, len(a), with(a, i, k, cell(a, i, k)/cell(a, k, k)), eliminated(k, i))};
factorise: ?(a){for(0, len(a), a, ?(a, k){for(k+1, len(a), a, reduced(k))})};

// The cheapest way to multiply a chain of matrices: a dynamic program over a triangle.
split_at: ?(sizes, cost, i, j, best, k){
  min(best, cell(cost, i, k)+cell(cost, k+1, j)+(at(sizes, i)*at(sizes, k+1)*at(sizes, j+1)))};
spanned: ?(sizes, span, cost, i){with(cost, i, i+span, for(i, i+span, _inf, split_at(sizes, cost, i, i+span)))};
chain: ?(sizes){
  n: len(sizes)-1;
  for(1, n, repeat(repeat(0, n), n), ?(sizes, cost, span){for(0, len(cost)-span, cost, spanned(sizes, span))}(sizes))};

// The products of all pairs of columns.
column_product: ?(t, a, b){for(0, len(t), 0, ?(t, a, b, total, i){total+(cell(t, i, a)*cell(t, i, b))}(t, a, b))};
gram: ?(t){
  width: len(head(t));
  tabulate(width, ?(t, width, a){tabulate(width, column_product(t, a))}(t, width))};

// The ways to fill a knapsack, by a modulus that is an argument. The inner loop counts down.
packed: ?(modulus, weight, ways, room){
  room<weight: ways,
  packed(modulus, weight, set(ways, room, mod(at(ways, room)+at(ways, room-weight), modulus)), room-1)};
knapsack: ?(weights, room, modulus){
  fold(weights, set(repeat(0, room+1), 0, 1), ?(modulus, ways, weight){packed(modulus, weight, ways, len(ways)-1)}(
    modulus))};

// Generators of model texts. Each takes a seed, which picks the size or the data.

next_seed: ?(seed){mod(seed*48271, 2147483647)};
draws(n numbers from 0 up to the limit):
  ?(seed, n, limit){map(scan(range(0, n), next_seed(seed*7919+1), ?(s, i){next_seed(s)}), flip(mod, limit))};

cell: ?(name, i){name+"["+str(i)+"]"};
alldiff: ?(items){"alldiff("+join(items, ", ")+");"};
weighted: ?(weights){join(tabulate(len(weights), ?(ws, i){str(at(ws, i))+"*"+cell("x", i)}(weights)), " + ")};

queens: ?(seed){
  n: 5+mod(seed, 4);
  join(
    {
      "var "+cell("q", n)+" in 1.."+str(n)+";",
      alldiff(tabulate(n, cell("q"))),
      alldiff(tabulate(n, ?(i){cell("q", i)+" + "+str(i)})),
      alldiff(tabulate(n, ?(i){cell("q", i)+" - "+str(i)})),
      "count;"},
    nl)};

money: ?(seed){
  "# SEND + MORE = MONEY
var s, e, n, d, m, o, r, y in 0..9;
alldiff(s, e, n, d, m, o, r, y);
s != 0; m > 0;
1000*s + 100*e + 10*n + d + 1000*m + 100*o + 10*r + e = 10000*m + 1000*o + 100*n + 10*e + y;
count;"};

knapsack: ?(seed){
  weights: map(draws(seed, 10, 12), ?(w){w+3});
  profits: map(zip(weights, draws(seed+1000, 10, 7)), sum);
  join(
    {
      "var x[10] in 0..1;",
      "var profit in 0.."+str(sum(profits))+";",
      weighted(weights)+" <= "+str(div(sum(weights), 2))+";",
      weighted(profits)+" = profit;",
      "maximize profit;"},
    nl)};

golomb(the shortest ruler on which no two pairs of marks are equally far apart): ?(seed){
  n: 4+mod(seed, 3);
  pairs: flatten(tabulate(n, ?(j){tabulate(j, ?(j, i){cell("m", j)+" - "+cell("m", i)}(j))}));
  gaps: tabulate(len(pairs), ?(pairs, k){cell("d", k)+" = "+at(pairs, k)+";"}(pairs));
  join(
    {"var "+cell("m", n)+" in 0..24;", "var "+cell("d", len(pairs))+" in 1..24;", "m[0] = 0;"}+gaps
      +{alldiff(tabulate(len(pairs), cell("d"))), "minimize "+cell("m", n-1)+";"},
    nl)};

colouring: ?(seed){
  edges: filter(zip(draws(seed, 90, 24), draws(seed+2000, 90, 24)), ?(e){head(e)/=last(e)});
  rules: map(edges, ?(e){cell("c", head(e))+" != "+cell("c", last(e))+";"});
  join({"var c[24] in 1..4;", "c[0] = 1;"}+rules+{"satisfy;"}, nl)};

roster(a week of shifts, where 0 is a day off and 3 a night): ?(seed){
  follows: " (0, 0), (0, 1), (0, 2), (0, 3), (1, 0), (1, 1), (1, 2), (2, 0), (2, 2), (2, 3), (3, 0);";
  days: tabulate(6, ?(follows, i){"table("+cell("x", i)+", "+cell("x", i+1)+")"+follows}(follows));
  pay: map(draws(seed, 7, 4), ?(w){w+1});
  join({"var x[7] in 0..3;"}+days+{weighted(pay)+" = "+str(2*sum(pay)-3)+";", "count;"}, nl)};

generators: dict({
  {"queens", queens},
  {"money", money},
  {"knapsack", knapsack},
  {"golomb", golomb},
  {"colouring", colouring},
  {"roster", roster}});

faulty_models: {
  "var x in 1..3;"+nl+"x + y <= 4;",
  "var x, y in 1..3;"+nl+"table(x, y) (1, 2), (3);",
  "var q[3] in 1..3;"+nl+"alldiff(q[0], q[1] q[2]);"};

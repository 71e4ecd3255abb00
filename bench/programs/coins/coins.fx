// The ways to pay 10n with coins worth 1 to n, modulo a prime: dynamic programming in place.
prime: 1000000007;

with_coin: ?(ways,coin){
  for(coin, len(ways), ways, ?(coin,ways,amount){
    set(ways, amount, mod(at(ways,amount)+at(ways,amount-coin), prime))}(coin))};

run: ?(n){last(for(1, n+1, set(repeat(0,10*n+1),0,1), with_coin))};
main: ?(args){run(num(at(args,0)))}

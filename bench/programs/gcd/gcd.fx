// How many pairs from 1 to n have no common divisor.
gcd: ?(a,b){b=0: a, gcd(b, mod(a,b))};

coprime: ?(n,total,a){for(1, n+1, total, ?(a,total,b){gcd(a,b)=1: total+1, total}(a))};
run: ?(n){for(1, n+1, 0, coprime(n))};
main: ?(args){run(num(at(args,0)))}

// The squares that are no multiple of three, summed, over and over.
xs: range(0,10000);
add: ?(a,b){a+b};
total: ?(k){fold(filter(map(xs,square_plus(k)),?(x){mod(x,3)>0}),0,add)};
square_plus: ?(k,x){x*x+k};
main: fold(map(range(0,20000),total),0,?(a,b){mod(a+b,1000003)})

#The squares that are no multiple of three, summed, over and over#;
xs:range(0,10000);
total:(k)=>{xs$(x)=>{x*x+k}\(x)=>{mod(x,3)>0}<-(a,b)=>{a+b}};
main:range(0,20000)$total<-(a,b)=>{mod(a+b,1000003)}

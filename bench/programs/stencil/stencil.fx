// Heat spreading over an n by n plate for n steps. The top edge is hot, and the other edges stay cold.
relaxed: ?(above,row,below){
  tabulate(len(row), ?(above,row,below,j){
    j=0|(j=(len(row)-1)): 0,
    (at(above,j)+at(below,j)+at(row,j-1)+at(row,j+1))/4}(above,row,below))};

step: ?(plate,time){
  tabulate(len(plate), ?(plate,i){
    i=0|(i=(len(plate)-1)): at(plate,i),
    relaxed(at(plate,i-1), at(plate,i), at(plate,i+1))}(plate))};

run: ?(n){fixed(sum(map(for(0, n, set(repeat(repeat(0,n),n),0,repeat(100,n)), step), sum)), 4)};
main: ?(args){run(num(at(args,0)))}

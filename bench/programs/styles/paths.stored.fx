// All shortest paths, by Floyd and Warshall. Each distance is stored back through its row.
edge: ?(i,j){i=j: 0, 1+mod(i*i*31+(j*17)+(i*j),1000)};
relax: ?(k,i,d,j){
  at(at(d,i),k)+at(at(d,k),j)<at(at(d,i),j): set(d,i,set(at(d,i),j,at(at(d,i),k)+at(at(d,k),j))),
  d};
through: ?(d,k){for(0,len(d),d,?(k,d,i){for(0,len(d),d,relax(k,i))}(k))};
run: ?(n){sum(map(for(0,n,tabulate(n,?(n,i){tabulate(n,edge(i))}(n)),through),sum))};
main: ?(args){run(num(head(args)))}

// All shortest paths, by Floyd and Warshall. Each distance is changed with update.
edge: ?(i,j){i=j: 0, 1+mod(i*i*31+(j*17)+(i*j),1000)};
lower: ?(d,i,j,x){x<at(at(d,i),j): update(d,i,?(j,x,row){set(row,j,x)}(j,x)), d};
relax: ?(k,i,d,j){lower(d,i,j,at(at(d,i),k)+at(at(d,k),j))};
through: ?(d,k){for(0,len(d),d,?(k,d,i){for(0,len(d),d,relax(k,i))}(k))};
run: ?(n){sum(map(for(0,n,tabulate(n,?(n,i){tabulate(n,edge(i))}(n)),through),sum))};
main: ?(args){run(num(head(args)))}

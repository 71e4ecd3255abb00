// Heat spreads over a torus, for n steps.
cell: ?(t, i, j){at(at(t, mod(i, len(t))), mod(j, len(t)))};
mixed: ?(t, i, j){(cell(t, i-1, j)+cell(t, i+1, j)+cell(t, i, j-1)+cell(t, i, j+1))*0.25};
step: ?(t, round){tabulate(len(t), ?(t, i){tabulate(len(t), mixed(t, i))}(t))};
main: ?(args){cell(for(0, num(head(args)), tabulate(200, ?(i){tabulate(200, random(i))}), step), 7, 7)}

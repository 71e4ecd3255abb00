// Sums a flat grid along its diagonals, n times. The width is no constant.
added: ?(width, grid, sums, i){d: div(i, width)+mod(i, width); set(sums, d, at(sums, d)+at(grid, i))};
swept: ?(width, grid, sums, round){for(0, len(grid), sums, added(width, grid))};
diagonals: ?(n, width){for(0, n, repeat(0.5, 2*width), swept(width, tabulate(width*width, random(1))))};
main: ?(args){maximum(diagonals(num(head(args)), floor(num("100"))))}

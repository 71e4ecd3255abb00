const source = ">++++++++[>++++++++[>++++++++[>+++[>++[-]<-]>>+<<<-]>>>>.<<<<<-]<-]<-";
const [ADD, MOVE, LOOP, EMIT] = [0, 1, 2, 3];

function parse(characters) {
  const body = [];
  for (let c; (c = characters.next().value) && c !== "]"; ) {
    const kind = c === "[" ? LOOP : c === "." ? EMIT : "+-".includes(c) ? ADD : MOVE;
    body.push({ kind, by: "+>".includes(c) ? 1 : -1, body: kind === LOOP ? parse(characters) : null });
  }
  return body;
}
function repeated(m, body) {
  while (m.cells[m.place])
    for (let i = 0; i < body.length; i++) {
      const op = body[i];
      if (op.kind === ADD) m.cells[m.place] += op.by;
      else if (op.kind === MOVE) (m.place += op.by) < m.cells.length || m.cells.push(0);
      else if (op.kind === LOOP) repeated(m, op.body);
      else m.check = (m.check * 31 + m.cells[m.place]) % 65521;
    }
}
const m = { cells: [Number(process.argv[2])], place: 0, check: 0 };
repeated(m, parse(source[Symbol.iterator]()));
console.log(m.check);

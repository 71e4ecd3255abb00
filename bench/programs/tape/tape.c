#include <stdio.h>
#include <stdlib.h>

static const char *source = ">++++++++[>++++++++[>++++++++[>+++[>++[-]<-]>>+<<<-]>>>>.<<<<<-]<-]<-";
typedef struct { struct Op *ops; int count; } Body;
typedef struct Op { enum { ADD, MOVE, LOOP, EMIT } kind; int by; Body body; } Op;
typedef struct { long *cells, size, place, check; } Machine;

static Body parse(const char **text) {
  Body body = {0};
  for (char c; **text && (c = *(*text)++) != ']';) {
    Op op = {c == '[' ? LOOP : c == '.' ? EMIT : c == '+' || c == '-' ? ADD : MOVE, c == '+' || c == '>' ? 1 : -1};
    if (op.kind == LOOP) op.body = parse(text);
    body.ops = realloc(body.ops, (body.count + 1) * sizeof op);
    body.ops[body.count++] = op;
  }
  return body;
}
static void repeated(Machine *m, Body body) {
  while (m->cells[m->place])
    for (Op *op = body.ops; op < body.ops + body.count; op++)
      if (op->kind == ADD) m->cells[m->place] += op->by;
      else if (op->kind == MOVE) {
        if ((m->place += op->by) < m->size) continue;
        m->cells = realloc(m->cells, ++m->size * sizeof(long));
        m->cells[m->place] = 0;
      } else if (op->kind == LOOP) repeated(m, op->body);
      else m->check = (m->check * 31 + m->cells[m->place]) % 65521;
}
int main(int argc, char **argv) {
  Machine m = {malloc(sizeof(long)), 1, 0, 0};
  m.cells[0] = atol(argv[1]);
  repeated(&m, parse(&source));
  printf("%ld\n", m.check);
}

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

enum { SIZE = 300 };
typedef struct { enum { FIXED, SCALE, TOTAL } kind; int input_count, inputs[2], factor; } Constraint;
typedef struct { long value; bool is_stale; int reader_count, *readers; } Variable;
static Constraint *rules[SIZE];
static Variable *vars[SIZE];

static long computed(Constraint *c) {
  if (c->kind == TOTAL) return (vars[c->inputs[0]]->value + vars[c->inputs[1]]->value) % 9973;
  return c->kind == SCALE ? (vars[c->inputs[0]]->value * c->factor + 1) % 9973 : c->factor;
}
static void spoil(Variable *v) {
  if (v->is_stale) return;
  v->is_stale = true;
  for (int i = 0; i < v->reader_count; i++) spoil(vars[v->readers[i]]);
}
static bool is_ready(Constraint *c) {
  for (int i = 0; i < c->input_count; i++) if (vars[c->inputs[i]]->is_stale) return false;
  return true;
}
static void settle(Variable *v, long value) {
  v->value = value, v->is_stale = false;
  for (int i = 0; i < v->reader_count; i++) {
    int id = v->readers[i];
    if (vars[id]->is_stale && is_ready(rules[id])) settle(vars[id], computed(rules[id]));
  }
}
int main(int argc, char **argv) {
  for (int i = 0; i < SIZE; i++) {
    Constraint *c = rules[i] = malloc(sizeof *c);
    vars[i] = calloc(1, sizeof(Variable));
    *c = i < 4        ? (Constraint){FIXED, 0, {0}, i}
         : i % 3 == 0 ? (Constraint){TOTAL, 2, {i - 3, i / 2}}
                      : (Constraint){SCALE, 1, {i - 1 - i * i % 4}, i % 7 + 2};
    for (int j = 0; j < c->input_count; j++) {
      Variable *v = vars[c->inputs[j]];
      v->readers = realloc(v->readers, (v->reader_count + 1) * sizeof(int));
      v->readers[v->reader_count++] = i;
    }
  }
  for (long k = 0, n = atol(argv[1]); k < n; k++) spoil(vars[k % 4]), settle(vars[k % 4], k % 1000);
  long total = 0;
  for (int i = 0; i < SIZE; i++) total += vars[i]->value;
  printf("%ld\n", total);
}

#include <stdio.h>
#include <stdlib.h>

typedef struct List { long length; struct List *items[]; } List;

static List *grow(int depth, long seed) {
  long length = depth == 1 ? seed % 10 + 1 : 4;
  List *t = calloc(1, sizeof *t + length * sizeof t);
  t->length = length;
  for (int i = 0; depth > 1 && i < 4; i++) t->items[i] = grow(depth - 1, ((seed + i) * 1309 + 13849) % 65536);
  return t;
}
static long buds(List *t, int depth) {
  long n = 0;
  for (int i = 0; depth > 1 && i < t->length; i++) n += buds(t->items[i], depth - 1);
  return depth == 1 ? t->length : n;
}
static void drop(List *t) {
  for (int i = 0; i < t->length && t->items[i]; i++) drop(t->items[i]);
  free(t);
}
int main(int argc, char **argv) {
  long total = 0;
  for (long k = 0, n = atol(argv[1]); k < n; k++) {
    List *t = grow(7, k);
    total += buds(t, 7);
    drop(t);
  }
  printf("%ld\n", total);
}

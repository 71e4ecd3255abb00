#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct { bool *free, *unused; int n; long found; } Search;

static void mark(Search *s, int place, int k, bool is_free) {
  s->free[place] = s->free[place + k + 1] = s->unused[k] = is_free;
}
static void fill(Search *s, int place) {
  while (place < 2 * s->n && !s->free[place]) place++;
  if (place == 2 * s->n) { s->found++; return; }
  for (int k = 1; k <= s->n; k++)
    if (place + k + 1 < 2 * s->n && s->unused[k] && s->free[place + k + 1]) {
      mark(s, place, k, false);
      fill(s, place + 1);
      mark(s, place, k, true);
    }
}
int main(int argc, char **argv) {
  int n = atoi(argv[1]);
  Search s = {memset(malloc(2 * n), true, 2 * n), memset(malloc(n + 1), true, n + 1), n, 0};
  fill(&s, 0);
  printf("%ld\n", s.found);
}

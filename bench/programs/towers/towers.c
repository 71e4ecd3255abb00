#include <stdio.h>
#include <stdlib.h>

typedef struct Disk { int size; struct Disk *below; } Disk;
typedef struct { Disk *piles[3]; long moves; } Game;

static void fail(const char *why) { puts(why), exit(1); }
static void push_disk(Game *g, int pile, Disk *d) {
  if (g->piles[pile] && d->size >= g->piles[pile]->size) fail("a disk cannot lie on a smaller one");
  d->below = g->piles[pile];
  g->piles[pile] = d;
}
static Disk *pop_disk(Game *g, int pile) {
  Disk *d = g->piles[pile];
  if (!d) fail("the pile is empty");
  g->piles[pile] = d->below;
  g->moves++;
  return d;
}
static void move(Game *g, int count, int from, int to) {
  if (count == 1) return push_disk(g, to, pop_disk(g, from));
  move(g, count - 1, from, 3 - from - to);
  push_disk(g, to, pop_disk(g, from));
  move(g, count - 1, 3 - from - to, to);
}
int main(int argc, char **argv) {
  Game g = {0};
  int n = atoi(argv[1]), height = 0;
  for (int size = n; size; size--) {
    Disk *d = malloc(sizeof *d);
    d->size = size;
    push_disk(&g, 0, d);
  }
  move(&g, n, 0, 1);
  for (Disk *d = g.piles[1]; d; d = d->below) height++;
  printf("%ld %d\n", g.moves, height);
}

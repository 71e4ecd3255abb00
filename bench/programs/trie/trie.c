#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct Node { struct Node *children[10]; bool is_end; } Node;

static void insert(Node *t, const char *rest) {
  for (; *rest; rest++) {
    Node **child = &t->children[*rest - '0'];
    t = *child ? *child : (*child = calloc(1, sizeof *t));
  }
  t->is_end = true;
}
static long size(Node *t) {
  long n = t->is_end;
  for (int i = 0; i < 10; i++) if (t->children[i]) n += size(t->children[i]);
  return n;
}
static long count_below(Node *t, const char *rest) {
  for (; *rest && t; rest++) t = t->children[*rest - '0'];
  return t ? size(t) : 0;
}
int main(int argc, char **argv) {
  long n = atol(argv[1]), total = 0;
  bool *flags = memset(malloc(n), true, n);
  for (long p = 2; p * p < n; p++)
    if (flags[p]) for (long i = p * p; i < n; i += p) flags[i] = false;
  Node *trie = calloc(1, sizeof *trie);
  char digits[24];
  for (long p = 2; p < n; p++) if (flags[p]) sprintf(digits, "%ld", p), insert(trie, digits);
  for (int prefix = 320; prefix < 340; prefix++) sprintf(digits, "%d", prefix), total += count_below(trie, digits);
  printf("%ld\n", total);
}

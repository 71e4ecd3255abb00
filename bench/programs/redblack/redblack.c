#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct { int year, day; } Date;
typedef struct Node { bool is_red; struct Node *left, *right; Date key; long visits; } Node;

static bool is_before(Date a, Date b) { return a.year < b.year || (a.year == b.year && a.day < b.day); }
static bool is_red(Node *t) { return t && t->is_red; }
static Node *lean_left(Node *t) {
  Node *l = t->left, *m = l->right;
  if (t->is_red || !l->is_red) return t;
  if (is_red(l->left)) return l->left->is_red = false, t->left = m, l->right = t, l;
  if (is_red(m)) return l->is_red = false, l->right = m->left, t->left = m->right, m->left = l, m->right = t, m;
  return t;
}
static Node *lean_right(Node *t) {
  Node *r = t->right, *m = r->left;
  if (t->is_red || !r->is_red) return t;
  if (is_red(r->right)) return r->right->is_red = false, t->right = m, r->left = t, r;
  if (is_red(m)) return r->is_red = false, r->left = m->right, t->right = m->left, m->right = r, m->left = t, m;
  return t;
}
static Node *insert(Node *t, Date key) {
  if (!t) return *(t = malloc(sizeof *t)) = (Node){true, 0, 0, key, 1}, t;
  if (is_before(key, t->key)) return t->left = insert(t->left, key), lean_left(t);
  if (is_before(t->key, key)) return t->right = insert(t->right, key), lean_right(t);
  return t->visits++, t;
}
static long weigh(Node *t, long depth) {
  return t ? weigh(t->left, depth + 1) + depth * t->visits + weigh(t->right, depth + 1) : 0;
}
int main(int argc, char **argv) {
  Node *t = 0;
  for (long i = 0, count = atol(argv[1]); i < count; i++) {
    int n = i * 7919 % 1000003 * (i % 613) % 50021;
    (t = insert(t, (Date){1900 + n / 365, n % 365}))->is_red = false;
  }
  printf("%ld\n", weigh(t, 1));
}

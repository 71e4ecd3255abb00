#include <stdio.h>
#include <stdlib.h>

typedef struct Node { struct Node *left, *right; long key, count; int height; } Node;

static int height(Node *t) { return t ? t->height : 0; }
static int lean(Node *t) { return height(t->left) - height(t->right); }
static Node *measured(Node *t) {
  t->height = (lean(t) > 0 ? height(t->left) : height(t->right)) + 1;
  return t;
}
static Node *rotate_right(Node *t) {
  Node *top = t->left;
  t->left = top->right, top->right = measured(t);
  return measured(top);
}
static Node *rotate_left(Node *t) {
  Node *top = t->right;
  t->right = top->left, top->left = measured(t);
  return measured(top);
}
static Node *balanced(Node *t) {
  if (lean(t) > 1) {
    if (lean(t->left) < 0) t->left = rotate_left(t->left);
    return rotate_right(t);
  }
  if (lean(t) < -1) {
    if (lean(t->right) > 0) t->right = rotate_right(t->right);
    return rotate_left(t);
  }
  return measured(t);
}
static Node *insert(Node *t, long key) {
  if (!t) {
    t = malloc(sizeof *t);
    *t = (Node){NULL, NULL, key, 1, 1};
    return t;
  }
  if (key == t->key) return t->count++, t;
  if (key < t->key) t->left = insert(t->left, key);
  else t->right = insert(t->right, key);
  return balanced(t);
}
static long count_of(Node *t, long key) {
  while (t && key != t->key) t = key < t->key ? t->left : t->right;
  return t ? t->count : 0;
}
static long key_at(long i) { return i * 7919 % 1000003 * (i % 613) % 50021; }
int main(int argc, char **argv) {
  long n = atol(argv[1]), sum = 0;
  Node *t = NULL;
  for (long i = 0; i < n; i++) t = insert(t, key_at(i));
  for (long i = 0; i < n; i++) sum += count_of(t, key_at(n + i));
  printf("%d %ld\n", height(t), sum);
}

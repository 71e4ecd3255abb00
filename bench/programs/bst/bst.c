#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct Node { struct Node *left, *right; long key; } Node;

static Node **place_of(Node **link, long key) {
    while (*link && (*link)->key != key) link = key < (*link)->key ? &(*link)->left : &(*link)->right;
    return link;
}

int main(int argc, char **argv) {
    long n = atol(argv[1]), seed = 42, total = 0;
    Node *root = NULL;
    for (long i = 0; i < n; i++, seed = seed * 48271 % 2147483647) {
        Node **link = place_of(&root, seed % n);
        if (!*link) *(*link = malloc(sizeof **link)) = (Node){NULL, NULL, seed % n};
    }
    for (long key = 0; key < n; key++) total += *place_of(&root, key) != NULL;
    printf("%ld\n", total);
}

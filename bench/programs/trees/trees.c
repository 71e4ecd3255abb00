#include <stdio.h>
#include <stdlib.h>

typedef struct Tree { struct Tree *left, *right; } Tree;

/* As in the other languages, a leaf takes no memory. */
static Tree *make(int depth) {
    if (depth == 0) return NULL;
    Tree *tree = malloc(sizeof *tree);
    tree->left = make(depth - 1);
    tree->right = make(depth - 1);
    return tree;
}

static long size(const Tree *tree) { return tree ? 1 + size(tree->left) + size(tree->right) : 1; }

static void destroy(Tree *tree) {
    if (!tree) return;
    destroy(tree->left);
    destroy(tree->right);
    free(tree);
}

int main(int argc, char **argv) {
    int deepest = atoi(argv[1]);
    Tree *kept = make(deepest);
    for (int depth = 4; depth <= deepest; depth += 4) {
        long total = 0;
        for (long i = 0; i < 1L << (deepest - depth + 4); i++) {
            Tree *tree = make(depth);
            total += size(tree);
            destroy(tree);
        }
        printf("%ld\n", total);
    }
    printf("%ld\n", size(kept));
}

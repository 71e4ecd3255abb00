#include <stdio.h>
#include <stdlib.h>

static char *letters(int n, long seed) {
    char *text = malloc(n);
    for (int i = 0; i < n; i++) {
        seed = seed * 48271 % 2147483647;
        text[i] = 'a' + seed % 4;
    }
    return text;
}

int main(int argc, char **argv) {
    int n = atoi(argv[1]);
    char *a = letters(n, 1), *b = letters(n, 2);
    int *above = calloc(n + 1, sizeof *above), *row = calloc(n + 1, sizeof *row);
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++)
            row[j + 1] = a[i] == b[j] ? above[j] + 1 : above[j + 1] > row[j] ? above[j + 1] : row[j];
        int *kept = above;
        above = row;
        row = kept;
    }
    printf("%d\n", above[n]);
}

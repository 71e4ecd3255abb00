#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST = 16 };

static void swap(int *p, int i, int j) {
    int kept = p[i];
    p[i] = p[j];
    p[j] = kept;
}

static int flips(const int *start, int n) {
    int p[MOST], count = 0;
    memcpy(p, start, n * sizeof *p);
    for (; p[0] != 0; count++)
        for (int i = 0, j = p[0]; i < j; i++, j--) swap(p, i, j);
    return count;
}

int main(int argc, char **argv) {
    int n = atoi(argv[1]), p[MOST], counters[MOST] = {0}, best = 0;
    for (int i = 0; i < n; i++) p[i] = i;
    for (int i = 1; i < n;) {
        if (counters[i] >= i) {
            counters[i++] = 0;
            continue;
        }
        swap(p, i % 2 * counters[i], i);
        counters[i]++;
        i = 1;
        int count = flips(p, n);
        if (count > best) best = count;
    }
    printf("%d\n", best);
}

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void sort(long *xs, long *spare, long n) {
    if (n < 2) return;
    long middle = n / 2, i = 0, j = middle, k = 0;
    sort(xs, spare, middle);
    sort(xs + middle, spare, n - middle);
    while (i < middle && j < n) spare[k++] = xs[j] < xs[i] ? xs[j++] : xs[i++];
    while (i < middle) spare[k++] = xs[i++];
    memcpy(xs, spare, k * sizeof *xs);
}

int main(int argc, char **argv) {
    long n = atol(argv[1]), seed = 42, total = 0;
    long *xs = malloc(n * sizeof *xs), *spare = malloc(n * sizeof *spare);
    for (long i = 0; i < n; i++, seed = seed * 48271 % 2147483647) xs[i] = seed;
    sort(xs, spare, n);
    for (long i = 0; i < n; i++) total = (total * 31 + xs[i]) % 1000000007;
    printf("%ld\n", total);
}

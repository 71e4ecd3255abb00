#include <stdio.h>
#include <stdlib.h>

static double *matrix(int n, int seed) {
    double *m = malloc(sizeof *m * n * n);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) m[i * n + j] = (i * seed + j) % 7 / 4.0;
    return m;
}

int main(int argc, char **argv) {
    int n = atoi(argv[1]);
    double *a = matrix(n, 3), *b = matrix(n, 5), *c = calloc(n * n, sizeof *c), total = 0;
    for (int i = 0; i < n; i++)
        for (int k = 0; k < n; k++) {
            double factor = a[i * n + k];
            for (int j = 0; j < n; j++) c[i * n + j] += factor * b[k * n + j];
        }
    for (int i = 0; i < n * n; i++) total += c[i];
    printf("%.4f\n", total);
}

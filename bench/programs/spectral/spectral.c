#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static double entry(int i, int j) { return 1.0 / ((i + j) * (i + j + 1) / 2 + i + 1); }

static void times(int n, const double *v, double *out) {
    for (int i = 0; i < n; i++) {
        double total = 0;
        for (int j = 0; j < n; j++) total += entry(i, j) * v[j];
        out[i] = total;
    }
}

static void times_transposed(int n, const double *v, double *out) {
    for (int i = 0; i < n; i++) {
        double total = 0;
        for (int j = 0; j < n; j++) total += entry(j, i) * v[j];
        out[i] = total;
    }
}

static void squared(int n, const double *v, double *between, double *out) {
    times(n, v, between);
    times_transposed(n, between, out);
}

int main(int argc, char **argv) {
    int n = atoi(argv[1]);
    double *u = malloc(n * sizeof *u), *v = malloc(n * sizeof *v), *between = malloc(n * sizeof *between);
    for (int i = 0; i < n; i++) u[i] = 1;
    for (int step = 0; step < 10; step++) {
        squared(n, u, between, v);
        squared(n, v, between, u);
    }
    double uv = 0, vv = 0;
    for (int i = 0; i < n; i++) {
        uv += u[i] * v[i];
        vv += v[i] * v[i];
    }
    printf("%.9f\n", sqrt(uv / vv));
}

#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
  long n = 20000, steps = atol(argv[1]);
  double *u = malloc(n * sizeof *u), *next = malloc(n * sizeof *u), peaks = 0, total = 0;
  for (long k = 0; k < n; k++) u[k] = k == 0 ? 100.5 : k % 97 == 0 ? 50.25 : k % 7 / 8.0;
  for (long t = 0; t < steps; t++) {
    if (t % 500 == 0) {
      double hottest = 0;
      for (long k = 100; k < n; k++) hottest = u[k] > hottest ? u[k] : hottest;
      peaks += hottest;
    }
    next[0] = u[0], next[n - 1] = u[n - 1];
    for (long k = 1; k < n - 1; k++) next[k] = u[k] + 0.2 * (u[k - 1] - 2 * u[k] + u[k + 1]);
    double *old = u;
    u = next, next = old;
  }
  for (long k = 0; k < n; k++) total += u[k];
  printf("%.4f %.4f\n", total, peaks);
}

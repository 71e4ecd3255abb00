#include <math.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct { double x, y, z, vx, vy, vz, mass; } Body;
static const double dt = 0.001;

static double square(double x, double y, double z) { return x * x + y * y + z * z; }
static void kick(Body *b, double dx, double dy, double dz, double k) { b->vx += dx * k, b->vy += dy * k, b->vz += dz * k; }
static void step(Body *bs, int n) {
  for (Body *a = bs; a < bs + n; a++)
    for (Body *b = a + 1; b < bs + n; b++) {
      double dx = a->x - b->x, dy = a->y - b->y, dz = a->z - b->z;
      double d2 = square(dx, dy, dz) + 0.01, k = dt / (d2 * sqrt(d2));
      kick(a, dx, dy, dz, -b->mass * k);
      kick(b, dx, dy, dz, a->mass * k);
    }
  for (Body *b = bs; b < bs + n; b++) b->x += dt * b->vx, b->y += dt * b->vy, b->z += dt * b->vz;
}
int main(int argc, char **argv) {
  int n = 12;
  Body *bs = malloc(n * sizeof *bs);
  for (int i = 0; i < n; i++)
    bs[i] = (Body){i * 7 % 12 - 5.5, i * 5 % 11 - 5.25, i / 10.0, (i % 3 - 1) / 8.0, (i % 5 - 2) / 16.0, 0, 1.0 / (i + 1)};
  for (long t = atol(argv[1]); t; t--) step(bs, n);
  double e = 0;
  for (Body *a = bs; a < bs + n; a++) {
    e += a->mass * square(a->vx, a->vy, a->vz) / 2;
    for (Body *b = a + 1; b < bs + n; b++) e -= a->mass * b->mass / sqrt(square(a->x - b->x, a->y - b->y, a->z - b->z) + 0.01);
  }
  printf("%.9f\n", e);
}

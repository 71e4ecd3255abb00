#include <math.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct { double x, y, z; } Vec;
typedef struct { Vec centre; double radius; Vec colour; double shine; } Sphere;

static Vec add(Vec a, Vec b) { return (Vec){a.x + b.x, a.y + b.y, a.z + b.z}; }
static Vec sub(Vec a, Vec b) { return (Vec){a.x - b.x, a.y - b.y, a.z - b.z}; }
static Vec scale(Vec a, double k) { return (Vec){a.x * k, a.y * k, a.z * k}; }
static double dot(Vec a, Vec b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
static Vec unit(Vec a) { return scale(a, 1 / sqrt(dot(a, a))); }

static Sphere scene[] = {
    {{0, -1000.5, 3}, 1000, {.8, .8, .8}, .2}, {{0, 0, 3}, .5, {1, .2, .2}, .3},     {{1.1, 0, 3.5}, .5, {.2, 1, .2}, .5},
    {{-1.1, 0, 3.5}, .5, {.2, .2, 1}, .5},     {{.4, -.3, 2}, .2, {1, 1, .2}, .1}, {{-.5, -.3, 2.2}, .2, {1, .2, 1}, .7}};
static Vec light;

static double intersect(Sphere *s, Vec o, Vec d) {
  Vec oc = sub(o, s->centre);
  double b = dot(oc, d), disc = b * b - (dot(oc, oc) - s->radius * s->radius);
  return disc >= 0 && -b - sqrt(disc) > .0001 ? -b - sqrt(disc) : INFINITY;
}
static double diffuse(Vec p, Vec n) {
  for (int i = 0; i < 6; i++)
    if (intersect(&scene[i], p, light) < INFINITY) return .1;
  return .1 + fmax(0, dot(n, light));
}
static Vec trace(Vec o, Vec d, int depth) {
  if (!depth) return (Vec){0, 0, 0};
  Sphere *s = NULL;
  double nearest = INFINITY;
  for (int i = 0; i < 6; i++) {
    double t = intersect(&scene[i], o, d);
    if (t < nearest) nearest = t, s = &scene[i];
  }
  if (!s) return scale((Vec){.5, .7, 1}, .6 + .4 * d.y);
  Vec p = add(o, scale(d, nearest)), n = unit(sub(p, s->centre));
  return add(scale(s->colour, diffuse(p, n) * (1 - s->shine)), scale(trace(p, sub(d, scale(n, 2 * dot(d, n))), depth - 1), s->shine));
}
static long byte(double x) { return floor(255 * fmin(1, x)); }
int main(int argc, char **argv) {
  double w = atoi(argv[1]);
  long sum = 0;
  light = unit((Vec){1, 2, -1});
  for (int y = 0; y < w; y++)
    for (int x = 0; x < w; x++) {
      Vec c = trace((Vec){0, 0, 0}, unit((Vec){x / w - .5, .5 - y / w, 1}), 5);
      sum += byte(c.x) + byte(c.y) + byte(c.z);
    }
  printf("%ld\n", sum);
}

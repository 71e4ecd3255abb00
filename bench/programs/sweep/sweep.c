#include <stdio.h>
#include <stdlib.h>

enum { LONGEST = 2000 };
typedef struct { int start, end; } Interval;

static long scatter(long i, long salt) { return (i * 7919 + salt) % 1000003 * ((i * 31 + salt) % 999983) % 100000007; }
static Interval *make(int n, int salt) {
  Interval *ivs = malloc(n * sizeof *ivs);
  for (int i = 0; i < n; i++) ivs[i] = (Interval){scatter(i, salt), scatter(i, salt) + 1 + scatter(i, salt + 1) % LONGEST};
  return ivs;
}
static int by_start(const void *a, const void *b) { return ((Interval *)a)->start - ((Interval *)b)->start; }
static int covered(Interval *ivs, int n, Interval q) {
  int low = 0, high = n, reach = q.start, total = 0;
  while (low < high) {
    int middle = (low + high) / 2;
    if (ivs[middle].start < q.start - LONGEST) low = middle + 1;
    else high = middle;
  }
  for (int i = low; i < n && ivs[i].start < q.end; i++) {
    int start = ivs[i].start > reach ? ivs[i].start : reach, end = ivs[i].end < q.end ? ivs[i].end : q.end;
    if (end > start) total += end - start, reach = end;
  }
  return total;
}
int main(int argc, char **argv) {
  int n = atoi(argv[1]);
  Interval *ivs = make(n, 1), *queries = make(n, 77);
  qsort(ivs, n, sizeof *ivs, by_start);
  long sum = 0;
  for (int i = 0; i < n; i++) sum += covered(ivs, n, queries[i]);
  printf("%ld\n", sum);
}

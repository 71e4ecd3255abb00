#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
  uint64_t x = 88172645463325252;
  long hits = 0;
  for (long i = 0, n = atol(argv[1]); i < n; i++) {
    x ^= x << 13, x ^= x >> 7, x ^= x << 17;
    hits += x * 0x2545F4914F6CDD1D >> 60 == 15;
  }
  printf("%lx %ld\n", x, hits);
}

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

typedef uint64_t Discs;
static const Discs inner = 0x7E7E7E7E7E7E7E7E;

static inline Discs shifted(Discs x, int step) { return step > 0 ? x << step : x >> -step; }
static inline Discs run(int step, Discs from, Discs among) {
  Discs found = shifted(from, step) & among;
  for (int i = 0; i < 5; i++) found |= shifted(found, step) & among;
  return found;
}
static inline Discs reached(Discs mine, Discs among, int step) {
  return run(step, mine, among) << step | run(-step, mine, among) >> step;
}
static Discs moves(Discs mine, Discs yours) {
  Discs among = yours & inner;
  return (reached(mine, among, 1) | reached(mine, yours, 8) | reached(mine, among, 7) | reached(mine, among, 9)) & ~(mine | yours);
}
static inline Discs closed(int step, Discs square, Discs mine, Discs among) {
  Discs row = run(step, square, among);
  return shifted(row, step) & mine ? row : 0;
}
static inline Discs both_ways(Discs square, Discs mine, Discs among, int step) {
  return closed(step, square, mine, among) | closed(-step, square, mine, among);
}
static Discs flipped(Discs square, Discs mine, Discs yours) {
  Discs among = yours & inner;
  return both_ways(square, mine, among, 1) | both_ways(square, mine, yours, 8) | both_ways(square, mine, among, 7) |
         both_ways(square, mine, among, 9);
}
static long games(Discs mine, Discs yours, int depth) {
  Discs open = moves(mine, yours);
  if (depth == 1) return open ? __builtin_popcountl(open) : 1;
  if (!open) return games(yours, mine, depth - 1);
  long total = 0;
  for (; open; open &= open - 1) {
    Discs square = open & -open, turned = flipped(square, mine, yours);
    total += games(yours - turned, mine + turned + square, depth - 1);
  }
  return total;
}
int main(int argc, char **argv) { printf("%ld\n", games(0x810000000, 0x1008000000, atoi(argv[1]))); }

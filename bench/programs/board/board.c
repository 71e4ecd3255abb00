#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct { bool *rows, *rising, *falling; int *queens; long found, checksum; } Board;

static bool *all_free(int n) { return memset(malloc(n), true, n); }
static void mark(Board *b, int n, int row, int column, bool is_free) {
  b->rows[row] = b->rising[column + row] = b->falling[column - row + n] = is_free;
  b->queens[column] = row;
}
static void place(Board *b, int n, int column) {
  if (column == n) {
    b->found++;
    b->checksum = (b->checksum * 31 + b->queens[0] + b->queens[n - 1]) % 1000003;
    return;
  }
  for (int row = 0; row < n; row++)
    if (b->rows[row] && b->rising[column + row] && b->falling[column - row + n]) {
      mark(b, n, row, column, false);
      place(b, n, column + 1);
      mark(b, n, row, column, true);
    }
}
int main(int argc, char **argv) {
  for (int n = 1; n <= atoi(argv[1]); n++) {
    Board b = {all_free(n), all_free(2 * n), all_free(2 * n), calloc(n, sizeof(int))};
    place(&b, n, 0);
    printf("%ld %ld\n", b.found, b.checksum);
  }
}

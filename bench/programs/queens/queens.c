#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

static bool safe(const int *placed, int rows, int column) {
    for (int row = 0; row < rows; row++)
        if (placed[row] == column || abs(placed[row] - column) == rows - row) return false;
    return true;
}

static long solutions(int n, int *placed, int rows) {
    if (rows == n) return 1;
    long total = 0;
    for (int column = 0; column < n; column++)
        if (safe(placed, rows, column)) {
            placed[rows] = column;
            total += solutions(n, placed, rows + 1);
        }
    return total;
}

int main(int argc, char **argv) {
    int placed[32];
    printf("%ld\n", solutions(atoi(argv[1]), placed, 0));
}

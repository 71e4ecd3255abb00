#include <stdbool.h>
#include <stdio.h>

int n = 13, placed[13];

static bool safe(int rows, int column) {
    for (int row = 0; row < rows; row++) {
        int gap = placed[row] - column;
        if (gap == 0 || gap == rows - row || gap == row - rows) return false;
    }
    return true;
}

static int solutions(int rows) {
    if (rows == n) return 1;
    int total = 0;
    for (int column = 0; column < n; column++)
        if (safe(rows, column)) {
            placed[rows] = column;
            total += solutions(rows + 1);
        }
    return total;
}

int main(void) { printf("%d\n", solutions(0)); }

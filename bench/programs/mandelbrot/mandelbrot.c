#include <stdio.h>
#include <stdlib.h>

static int inside(double cx, double cy) {
    double x = 0, y = 0;
    for (int step = 0; x * x + y * y <= 4; step++) {
        if (step == 200) return 1;
        double next = x * x - y * y + cx;
        y = 2 * x * y + cy;
        x = next;
    }
    return 0;
}

int main(int argc, char **argv) {
    int n = atoi(argv[1]), count = 0;
    for (int j = 0; j < n; j++)
        for (int i = 0; i < n; i++) count += inside(2.0 * i / n - 1.5, 2.0 * j / n - 1);
    printf("%d\n", count);
}

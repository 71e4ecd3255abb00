#include <stdio.h>
#include <stdlib.h>

static int steps(long n) {
    int count = 0;
    for (; n != 1; count++) n = n % 2 == 0 ? n / 2 : 3 * n + 1;
    return count;
}

int main(int argc, char **argv) {
    int limit = atoi(argv[1]), best = 0;
    for (int n = 1; n < limit; n++) {
        int count = steps(n);
        if (count > best) best = count;
    }
    printf("%d\n", best);
}

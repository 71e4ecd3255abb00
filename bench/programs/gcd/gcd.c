#include <stdio.h>
#include <stdlib.h>

static int gcd(int a, int b) { return b == 0 ? a : gcd(b, a % b); }

int main(int argc, char **argv) {
    int n = atoi(argv[1]), total = 0;
    for (int a = 1; a <= n; a++)
        for (int b = 1; b <= n; b++) total += gcd(a, b) == 1;
    printf("%d\n", total);
}

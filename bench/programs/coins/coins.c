#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    int n = atoi(argv[1]);
    long *ways = calloc(10 * n + 1, sizeof *ways);
    ways[0] = 1;
    for (int coin = 1; coin <= n; coin++)
        for (int amount = coin; amount <= 10 * n; amount++)
            ways[amount] = (ways[amount] + ways[amount - coin]) % 1000000007;
    printf("%ld\n", ways[10 * n]);
}

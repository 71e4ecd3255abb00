#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int argc, char **argv) {
    long n = atol(argv[1]), total = 0;
    bool *flags = malloc(n);
    memset(flags, true, n);
    for (long p = 2; p * p < n; p++)
        if (flags[p])
            for (long i = p * p; i < n; i += p) flags[i] = false;
    for (long i = 2; i < n; i++) total += flags[i];
    printf("%ld\n", total);
}

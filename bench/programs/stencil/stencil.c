#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    int n = atoi(argv[1]);
    double *plate = calloc(n * n, sizeof *plate), *next = calloc(n * n, sizeof *next), total = 0;
    for (int j = 0; j < n; j++) plate[j] = next[j] = 100;
    for (int time = 0; time < n; time++) {
        for (int i = 1; i < n - 1; i++)
            for (int at = i * n + 1; at < i * n + n - 1; at++)
                next[at] = (plate[at - n] + plate[at + n] + plate[at - 1] + plate[at + 1]) / 4;
        double *kept = plate;
        plate = next;
        next = kept;
    }
    for (int i = 0; i < n; i++) {
        double row = 0;
        for (int j = 0; j < n; j++) row += plate[i * n + j];
        total += row;
    }
    printf("%.4f\n", total);
}

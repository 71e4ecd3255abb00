#include <stdio.h>

enum { N = 8000000 };
static int a[N];

static void sort(int low, int high) {
    if (low >= high) return;
    int pivot = a[(low + high) / 2], i = low, j = high;
    while (i <= j) {
        while (a[i] < pivot) i++;
        while (a[j] > pivot) j--;
        if (i <= j) {
            int held = a[i];
            a[i++] = a[j];
            a[j--] = held;
        }
    }
    sort(low, j);
    sort(i, high);
}

int main(void) {
    unsigned seed = 1, digest = 0;
    for (int i = 0; i < N; i++) a[i] = (seed = seed * 1103515245 + 12345) & 2147483647;
    sort(0, N - 1);
    for (int i = 0; i < N; i++) digest = digest * 31 + a[i];
    printf("%d\n", (int)digest);
}

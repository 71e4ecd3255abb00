#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct { double re, im; } Complex;

static double norm(Complex a) { return sqrt(a.re * a.re + a.im * a.im); }
static void fft(Complex *xs, Complex *spare, long n) {
  if (n == 1) return;
  long half = n / 2;
  Complex *even = spare, *odd = spare + half;
  for (long i = 0; i < half; i++) even[i] = xs[2 * i], odd[i] = xs[2 * i + 1];
  fft(even, xs, half), fft(odd, xs, half);
  for (long k = 0; k < half; k++) {
    double angle = -M_PI * k / half, c = cos(angle), s = sin(angle);
    Complex t = {c * odd[k].re - s * odd[k].im, c * odd[k].im + s * odd[k].re};
    xs[k] = (Complex){even[k].re + t.re, even[k].im + t.im};
    xs[k + half] = (Complex){even[k].re - t.re, even[k].im - t.im};
  }
}
int main(int argc, char **argv) {
  long n = 1L << atoi(argv[1]), size = n * sizeof(Complex);
  Complex *signal = malloc(size), *xs = malloc(size), *spare = malloc(size);
  double peak = 0, worst = 0;
  for (long i = 0; i < n; i++) signal[i] = (Complex){sin(i * 0.1) + 0.5 * cos(i * 0.37), 0};
  fft(memcpy(xs, signal, size), spare, n);
  for (long i = 0; i < n; i++) peak = fmax(peak, norm(xs[i])), xs[i].im = -xs[i].im;
  fft(xs, spare, n);
  for (long i = 0; i < n; i++) worst = fmax(worst, norm((Complex){signal[i].re - xs[i].re / n, signal[i].im + xs[i].im / n}));
  printf("%.3f %s\n", peak, worst < 1e-9 ? "_true" : "_false");
}

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint32_t constants[64], hash[8];
static uint32_t rotated(uint32_t x, int n) { return x >> n | x << (32 - n); }
static uint32_t fraction(double x) { return (x - floor(x)) * 4294967296.0; }

static void absorb(const unsigned char *p) {
  uint32_t w[64];
  for (int t = 0; t < 16; t++) w[t] = (uint32_t)p[4 * t] << 24 | p[4 * t + 1] << 16 | p[4 * t + 2] << 8 | p[4 * t + 3];
  for (int t = 16; t < 64; t++) {
    uint32_t x = w[t - 15], y = w[t - 2];
    w[t] = w[t - 16] + (rotated(x, 7) ^ rotated(x, 18) ^ x >> 3) + w[t - 7] + (rotated(y, 17) ^ rotated(y, 19) ^ y >> 10);
  }
  uint32_t a = hash[0], b = hash[1], c = hash[2], d = hash[3], e = hash[4], f = hash[5], g = hash[6], h = hash[7];
  for (int t = 0; t < 64; t++) {
    uint32_t t1 = h + (rotated(e, 6) ^ rotated(e, 11) ^ rotated(e, 25)) + (g ^ (e & (f ^ g))) + constants[t] + w[t];
    uint32_t t2 = (rotated(a, 2) ^ rotated(a, 13) ^ rotated(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
    h = g, g = f, f = e, e = d + t1, d = c, c = b, b = a, a = t1 + t2;
  }
  hash[0] += a, hash[1] += b, hash[2] += c, hash[3] += d, hash[4] += e, hash[5] += f, hash[6] += g, hash[7] += h;
}
int main(int argc, char **argv) {
  for (int n = 2, found = 0; found < 64; n++) {
    int d = 2;
    while (n % d) d++;
    if (d < n) continue;
    if (found < 8) hash[found] = fraction(sqrt(n));
    constants[found++] = fraction(cbrt(n));
  }
  FILE *file = fopen(argv[1], "rb");
  fseek(file, 0, SEEK_END);
  long size = ftell(file), padded = (size + 72) / 64 * 64;
  unsigned char *bytes = calloc(padded, 1);
  rewind(file);
  if (fread(bytes, 1, size, file) != size) return 1;
  bytes[size] = 128;
  for (int i = 0; i < 8; i++) bytes[padded - 1 - i] = 8 * size >> 8 * i;
  for (long i = 0; i < padded; i += 64) absorb(bytes + i);
  for (int i = 0; i < 8; i++) printf("%08x", hash[i]);
  puts("");
}

#include <stdio.h>
#include <stdlib.h>

static const char alphabet[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
static int digits[128];

static unsigned char *encode(const unsigned char *s, long size) {
  unsigned char *out = malloc(size / 3 * 4), *end = out;
  for (long i = 0; i < size; i += 3) {
    int n = (s[i] << 16) + (s[i + 1] << 8) + s[i + 2];
    for (int shift = 18; shift >= 0; shift -= 6) *end++ = alphabet[n >> shift & 63];
  }
  return out;
}
static unsigned char *decode(const unsigned char *s, long size) {
  unsigned char *out = malloc(size / 4 * 3), *end = out;
  for (long i = 0; i < size; i += 4) {
    int n = (digits[s[i]] << 18) + (digits[s[i + 1]] << 12) + (digits[s[i + 2]] << 6) + digits[s[i + 3]];
    *end++ = n >> 16, *end++ = n >> 8, *end++ = n;
  }
  return out;
}
int main(int argc, char **argv) {
  long size = 131073, coded_size = size / 3 * 4, total = 0;
  unsigned char *text = malloc(size);
  for (int i = 0; i < 64; i++) digits[(int)alphabet[i]] = i;
  for (long i = 0; i < size; i++) text[i] = 32 + i * i % 95;
  for (long k = 0, n = atol(argv[1]); k < n; k++) {
    unsigned char *coded = encode(text, size), *back = decode(coded, coded_size);
    total += coded[k % coded_size] + back[k % size];
    free(coded), free(back);
  }
  printf("%ld\n", total);
}

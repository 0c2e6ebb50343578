// A hash whose invariant factors are written on both sides of the one that varies.
// kernel: type=i32 size=4096x1x1 fp=exact overlap=yes passes=reassoc
#include <stdint.h>
void run(int n, int m, int l, const uint32_t *v, const uint32_t *key, const void *c, uint32_t *out, void *y, void *z) {
  if (n < 4) return;
  uint32_t a = key[0] | 1, b = key[1] + 5000, d = key[3] | 1, parts = key[2] | 1, h = 1;
  for (int i = 0; i < n; i++) {
    h *= a;
    h *= v[i] | 1;
    h *= d * (b / parts | 1);
    h ^= h >> 13;
    out[i] = h;
  }
}

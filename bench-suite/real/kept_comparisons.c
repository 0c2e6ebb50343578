// Keeps a pixel that is bright, or is dim beside a bright one. There are no branches, so plain clang vectorises it.
// The comparisons recur, and gain only if they are kept as bytes: LLVM loads and stores a row of bits lane by lane.
// kernel: type=u8 size=1000x100x1 fp=exact overlap=yes
#include <stdint.h>

void run(int n, int m, int l, const uint8_t *in, const void *b, const void *c, uint8_t *out, void *y, void *z) {
  int level = 230 + l;
#ifdef BY_HAND
  uint8_t ring[3][n + 1];
  for (int j = 0; j < m; j++) {
    uint8_t *low = ring[j % 3], *mid = ring[(j + 2) % 3], *top = ring[(j + 1) % 3];
    for (int i = 0; i < n; i++) low[i] = -(in[j * n + i] > level);
    if (j < 2) continue;
    const uint8_t *from = in + (j - 1) * n;
    for (int i = 1; i < n - 1; i++) {
      uint8_t any = top[i - 1] | top[i] | top[i + 1] | mid[i - 1] | mid[i + 1] | low[i - 1] | low[i] | low[i + 1];
      out[(j - 1) * n + i] = from[i] & (mid[i] | (-(from[i] > level / 4) & any));
    }
  }
#else
  for (int j = 1; j < m - 1; j++) {
    const uint8_t *mid = in + j * n, *top = mid - n, *low = mid + n;
    for (int i = 1; i < n - 1; i++) {
      int any = (top[i - 1] > level) | (top[i] > level) | (top[i + 1] > level) | (mid[i - 1] > level) |
                (mid[i + 1] > level) | (low[i - 1] > level) | (low[i] > level) | (low[i + 1] > level);
      out[j * n + i] = (mid[i] > level) | ((mid[i] > level / 4) & any) ? mid[i] : 0;
    }
  }
#endif
}

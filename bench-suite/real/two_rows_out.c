// Doubles an image, writing two output rows for each input row, with the neighbours clamped at the border.
// Over the whole nest the output streams interleave, so overlap must be tested row by row.
// kernel: type=u32 channels=4 size=320x40x1 fp=exact overlap=yes
#include <stdint.h>

static inline void enlarge(const uint32_t *row, const uint32_t *over, const uint32_t *under, uint32_t *even, uint32_t *odd, int i, int p, int q) {
  uint32_t n = over[i], w = row[p], here = row[i], e = row[q], s = under[i];
  uint32_t nw = here, ne = here, sw = here, se = here;
  if (n != s && w != e) nw = w == n ? w : here, ne = n == e ? e : here, sw = w == s ? w : here, se = s == e ? e : here;
  even[2 * i] = nw, even[2 * i + 1] = ne, odd[2 * i] = sw, odd[2 * i + 1] = se;
}

void run(int n, int m, int l, const uint32_t *in, const void *b, const void *c, uint32_t *out, void *y, void *z) {
  for (int j = 1; j < m - 1; j++) {
    const uint32_t *row = in + (long)j * n;
    uint32_t *even = out + 4L * n * j, *odd = even + 2L * n;
#ifdef BY_HAND
    if (n < 2) { if (n) enlarge(row, row - n, row + n, even, odd, 0, 0, 0); continue; }
    enlarge(row, row - n, row + n, even, odd, 0, 0, 1), enlarge(row, row - n, row + n, even, odd, n - 1, n - 2, n - 1);
#pragma clang loop vectorize(assume_safety)
    for (int i = 1; i < n - 1; i++) enlarge(row, row - n, row + n, even, odd, i, i - 1, i + 1);
#else
    for (int i = 0; i < n; i++) enlarge(row, row - n, row + n, even, odd, i, i ? i - 1 : 0, i < n - 1 ? i + 1 : n - 1);
#endif
  }
}

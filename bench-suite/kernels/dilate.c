// 5x5 grey-scale dilation. A struct describes each image, and for all the compiler knows a byte store may change it.
// kernel: type=u8 size=1280x100x1 fp=exact overlap=yes
#include <stdint.h>

struct image {
  int width, height, stride;
  uint8_t *data;
};

#define MAX(a, b) ((a) > (b) ? (a) : (b))

__attribute__((noinline)) void dilate(const struct image *src, struct image *dst) {
#ifdef BY_HAND
  const struct image in = *src, out = *dst;
  uint8_t column[in.width + 1];
  for (int y = 2; y < in.height - 2; y++) {
    for (int x = 0; x < in.width; x++) {
      uint8_t best = 0;
      for (int dy = -2; dy <= 2; dy++) best = MAX(best, in.data[(y + dy) * in.stride + x]);
      column[x] = best;
    }
    for (int x = 2; x < in.width - 2; x++) {
      uint8_t best = 0;
      for (int dx = -2; dx <= 2; dx++) best = MAX(best, column[x + dx]);
      out.data[y * out.stride + x] = best;
    }
  }
#else
  for (int y = 2; y < src->height - 2; y++)
    for (int x = 2; x < src->width - 2; x++) {
      uint8_t best = 0;
      for (int dy = -2; dy <= 2; dy++)
        for (int dx = -2; dx <= 2; dx++) {
          uint8_t v = src->data[(y + dy) * src->stride + x + dx];
          if (v > best) best = v;
        }
      dst->data[y * dst->stride + x] = best;
    }
#endif
}

void run(int n, int m, int l, uint8_t *a, const void *b, const void *c, uint8_t *x, void *y, void *z) {
  dilate(&(struct image){n, m, n, a}, &(struct image){n, m, n, x});
}

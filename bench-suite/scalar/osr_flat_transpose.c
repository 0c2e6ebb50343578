// A transposition written as one loop over the cells, which finds its row and column by division.
// kernel: type=f32 size=100x60x1 fp=exact overlap=yes passes=osr
#include <stddef.h>
void run(int n, int m, int l, const float *in, const void *b, const void *c, float *out, void *y, void *z) {
  size_t width = n, height = m;
  for (size_t cell = 0; cell < width * height; cell++) out[cell % width * height + cell / width] = in[cell];
}

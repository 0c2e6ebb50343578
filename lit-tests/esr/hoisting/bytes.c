// Byte images. A store of a byte may change anything, the struct that describes the image included.
// RUN: stencils --type u8 --rank 2 --overlap clang -O3 %s
// RUN: stencils --type u8 --rank 2 --overlap clang -O2 %s
#define T uint8_t
#include "../Inputs/stencil.h"
#include <string.h>

typedef struct { int width, height, stride; uint8_t *data; } Image;

HELPER void mean(const Image *in, Image *out) {
  for (int y = 2; y < in->height - 2; y++)
    for (int x = 2; x < in->width - 2; x++) {
      int sum = 0;
      for (int dy = -2; dy <= 2; dy++)
        for (int dx = -2; dx <= 2; dx++) sum += in->data[(y + dy) * in->stride + x + dx];
      out->data[y * out->stride + x] = sum / 25;
    }
}

// EXPECT described_by_a_struct: load <= 12, vectorised
STENCIL(described_by_a_struct) { mean(&(Image){n, m, n, (T *)a}, &(Image){n, m, n, x}); }

// EXPECT stored_bottom_up: load <= 12, vectorised
STENCIL(stored_bottom_up) { mean(&(Image){n, m, -n, (T *)a + (m - 1) * n}, &(Image){n, m, -n, x + (m - 1) * n}); }

// The output covers the input's description, so the first row of stores sets its size to zero.
STENCIL(stores_reach_the_struct) {
  static uint8_t dark[5 * 400];
  struct { uint8_t before[2 * 400 + 64]; Image in; uint8_t after[400]; } memory;
  memset(&memory, 7, sizeof memory);
  memory.in = (Image){MIN(n, 400), 5, 400, dark};
  mean(&memory.in, &(Image){n, 5, 400, memory.before});
  for (int i = 0; i < n && i < 200; i++) x[i] = i < 64 ? memory.before[800 + i] : memory.after[i - 64];
}

// The sum needs more than eight bits, and the regrouped one must not wrap sooner.
// EXPECT binomial: add <= 12, vectorised
STENCIL(binomial) {
  static const int weight[5] = {1, 4, 6, 4, 1};
  for (long j = 2; j < m - 2; j++)
    for (long i = 2; i < n - 2; i++) {
      int sum = 0;
      for (int dj = 0; dj < 5; dj++)
        for (int di = 0; di < 5; di++) sum += weight[dj] * weight[di] * a[(j + dj - 2) * n + i + di - 2];
      x[j * n + i] = sum >> 8;
    }
}

// A sweep that reads the buffers of another runs on over the ends of its row, and computes none of them from scratch.
// RUN: stencils --type f32 --rank 3 --row 124 --tolerance 1e-4 clang -O3 -ffast-math %s
#define T float
#include "Inputs/stencil.h"

// Four additions along each axis.
// EXPECT box: fadd <= 12
STENCIL(box) {
  for (size_t k = 0; k + 4 < l; k++)
    for (size_t j = 0; j + 4 < m; j++)
      for (size_t i = 0; i + 4 < n; i++) {
        T sum = 0;
        for (size_t dk = 0; dk < 5; dk++)
          for (size_t dj = 0; dj < 5; dj++)
            for (size_t di = 0; di < 5; di++) sum += a[((k + dk) * m + j + dj) * n + i + di];
        x[(k * m + j) * n + i] = sum;
      }
}

// A sweep runs on over the ends of its row, and computes none of them from scratch.
// RUN: stencils --type f32 --rank 3 --row 124 --tolerance 1e-4 clang -O3 -ffast-math %s
#define T float
#include "../Inputs/stencil.h"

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

#define U(di, dj, dk) a[((k + dk) * m + j + dj) * n + i + di]
#define CROSS(di) (U(di, -1, 0) + U(di, 1, 0) + U(di, 0, -1) + U(di, 0, 1))
#define CORNERS(di) (U(di, -1, -1) + U(di, 1, -1) + U(di, -1, 1) + U(di, 1, 1))
#define BESIDE(di) (0.5f * U(di, 0, 0) + 0.3f * CROSS(di) + 0.7f * CORNERS(di))
#define INTERIOR \
  for (long k = 1; k < l - 1; k++) \
    for (long j = 1; j < m - 1; j++) \
      for (long i = 1; i < n - 1; i++)

// The middle column is needed at 122 points. It is computed at all 124, beside the column that is needed there.
// EXPECT evened: store 0.98 -> 2.98
RESTRICTED(evened) {
  INTERIOR x[(k * m + j) * n + i] = BESIDE(-1) + BESIDE(1) + 1.1f * U(0, 0, 0) + 0.9f * CROSS(0) + 0.1f * CORNERS(0);
}

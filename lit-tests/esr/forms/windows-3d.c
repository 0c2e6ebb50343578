// A 5x5x5 window written as loops.
// RUN: stencils --type f32 --rank 3 --tolerance 1e-4 clang -O2 -ffast-math %s
// RUN: stencils --type f32 --rank 3 --tolerance 1e-4 clang -O3 -ffast-math %s
#define T float
#include "../Inputs/stencil.h"

#define BOX(Index) \
  for (Index k = 0; k + 4 < l; k++) \
    for (Index j = 0; j + 4 < m; j++) \
      for (Index i = 0; i + 4 < n; i++) { \
        T sum = 0; \
        for (Index dk = 0; dk < 5; dk++) \
          for (Index dj = 0; dj < 5; dj++) \
            for (Index di = 0; di < 5; di++) sum += a[((k + dk) * m + j + dj) * n + i + di]; \
        x[(k * m + j) * n + i] = sum; \
      }

// From 124 additions. Sharing along the row alone leaves 28.
// EXPECT int_indices: fadd <= 28, vectorised
STENCIL(int_indices) { BOX(int) }

// EXPECT size_t_indices: fadd <= 28, vectorised
STENCIL(size_t_indices) { BOX(size_t) }

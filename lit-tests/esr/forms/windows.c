// Windows written as short constant loops count as sums, whether or not LLVM unrolls them.
// RUN: stencils --type f32 --rank 2 --tolerance 1e-4 clang -O2 -ffast-math %s
// RUN: stencils --type f32 --rank 2 --tolerance 1e-4 clang -O3 -ffast-math %s
#define T float
#include "../Inputs/stencil.h"

#define FILTER(R, WEIGHT) \
  for (int j = R; j < m - R; j++) \
    for (int i = R; i < n - R; i++) { \
      T sum = 0; \
      for (int dj = -R; dj <= R; dj++) \
        for (int di = -R; di <= R; di++) sum += WEIGHT * a[(j + dj) * n + i + di]; \
      x[j * n + i] = sum; \
    }

// A separable filter of side s needs 2 (s - 1) additions.
// EXPECT box5: fadd <= 8, vectorised
STENCIL(box5) { FILTER(2, 1) }

// EXPECT constant_weights: fadd <= 8, fmul <= 6, vectorised
STENCIL(constant_weights) {
  static const T taps[5] = {1, 4, 6, 4, 1};
  FILTER(2, taps[dj + 2] * taps[di + 2])
}

// At -O2 LLVM leaves the outer loop of these two windows rolled.
// EXPECT box7: fadd <= 12, vectorised
STENCIL(box7) { FILTER(3, 1) }

// EXPECT box9: fadd <= 16, vectorised
STENCIL(box9) { FILTER(4, 1) }

T taps[5] = {0.1f, 0.2f, 0.3f, 0.25f, 0.15f};

// EXPECT weights_known_at_run_time: fadd <= 8, fmul <= 10, vectorised
STENCIL(weights_known_at_run_time) { FILTER(2, taps[dj + 2] * taps[di + 2]) }

T by_distance[3][3] = {{0.2f, 0.1f, 0.03f}, {0.11f, 0.05f, 0.02f}, {0.04f, 0.01f, 0.005f}};

// Symmetric, but not separable: three sums of rows, three weighted columns, and their sum.
// EXPECT symmetric_weights: fadd <= 12, fmul <= 9, vectorised
STENCIL(symmetric_weights) { FILTER(2, by_distance[dj < 0 ? -dj : dj][di < 0 ? -di : di]) }

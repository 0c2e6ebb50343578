// Windows written as short constant loops count as sums, whether or not LLVM unrolls them.
// RUN: stencils --type f32 --rank 2 --tolerance 1e-4 clang -O2 -ffast-math %s
// RUN: stencils --type f32 --rank 2 --tolerance 1e-4 clang -O3 -ffast-math %s
#include "Inputs/filter.h"

// A separable filter of side s needs 2 (s - 1) additions.
// EXPECT box5: fadd <= 8, vectorised
STENCIL(box5) { FILTER(2, 1) }

// EXPECT constant_weights: fadd <= 8, fmul <= 6, vectorised
STENCIL(constant_weights) {
  static const T taps[5] = {1, 4, 6, 4, 1};
  FILTER(2, taps[dj + 2] * taps[di + 2])
}

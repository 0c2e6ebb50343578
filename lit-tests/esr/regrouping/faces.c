// A face is seen from either side with opposite signs. What is even in the difference is computed once, bit for bit.
// RUN: stencils --overlap --errors clang -O3 %s
// RUN: stencils --errors clang -O2 -ffp-contract=off %s
#include "../Inputs/stencil.h"

#define BOTH_SIDES(f) \
  for (int i = 1; i < n - 1; i++) x[i] = f(i - 1, i) + f(i + 1, i)
#define D(to, from) (a[to] - a[from])

// EXPECT square: exp 2 -> 1
#define FLUX(p, q) D(p, q) * exp(-(D(p, q) / 0.7) * (D(p, q) / 0.7))
STENCIL(square) { BOTH_SIDES(FLUX); }

// EXPECT scaled_square: exp 2 -> 1
#define BELL(p, q) exp(-0.5 * D(p, q) * D(p, q))
STENCIL(scaled_square) { BOTH_SIDES(BELL); }

// EXPECT absolute: log 2 -> 1
#define SIZE(p, q) log(fabs(D(p, q) / 3))
STENCIL(absolute) { BOTH_SIDES(SIZE); }

// EXPECT distance: sqrt 2 -> 1
#define PULL(p, q) D(p, q) * (3 / sqrt(D(p, q) * D(p, q) + (b[p] - b[q]) * (b[p] - b[q])))
STENCIL(distance) { BOTH_SIDES(PULL); }

// EXPECT bytes: exp 2 -> 1
#define STEP(p, q) (T)(((const uint8_t *)a)[p] - ((const uint8_t *)a)[q])
#define LIKENESS(p, q) exp(STEP(p, q) * STEP(p, q) * -1e-4)
STENCIL(bytes) { BOTH_SIDES(LIKENESS); }

// EXPECT cube: exp unchanged
#define CUBE(p, q) exp(D(p, q) * D(p, q) * D(p, q))
STENCIL(cube) { BOTH_SIDES(CUBE); }

// Where only one of the differences is zero, the two products are zeros of opposite signs.
// EXPECT two_differences: exp unchanged
#define MIXED(p, q) exp(1 / (D(p, q) * (b[p] - b[q])))
STENCIL(two_differences) { BOTH_SIDES(MIXED); }

// EXPECT shifted_difference: exp unchanged
#define OFF_CENTRE(p, q) exp(fabs(D(p, q) + 0.1))
STENCIL(shifted_difference) { BOTH_SIDES(OFF_CENTRE); }

// A loop that vectorised still does, whether or not anything in it is reused.
// REQUIRES: avx2
// RUN: stencils --type f32 --rank 2 --overlap clang -O3 -ffp-contract=off %s
// RUN: stencils --type f32 --rank 2 --overlap clang -O3 -ffp-contract=off -march=x86-64-v3 %s
// RUN: stencils --type f32 --rank 2 --errors --prefix AVX2 clang -O3 -march=x86-64-v3 %s
#define T float
#include "../Inputs/stencil.h"

#define POINTS \
  for (long j = 2; j < m - 2; j++) \
    for (long i = 2, at = j * n + 2; i < n - 2; i++, at++)
#define Q(at) (a[at] / b[at])

// Loads are cheaper than the shuffles that would carry them.
// EXPECT only_loads_recur: load unchanged, store 1, vectorised
STENCIL(only_loads_recur) { POINTS x[at] = 0.4f * a[at] + 0.1f * (a[at - 1] + a[at + 1] + a[at - n] + a[at + n]); }

// EXPECT five_wide: fdiv 5 -> 1, vectorised
STENCIL(five_wide) { POINTS x[at] = Q(at - 2) - Q(at - 1) + Q(at) - Q(at + 1) + Q(at + 2); }

// EXPECT five_high: fdiv 3 -> 1, vectorised
STENCIL(five_high) { POINTS x[at] = Q(at - 2 * n) - Q(at) + Q(at + 2 * n); }

// EXPECT old_value_stored_first: fdiv 2 -> 1, vectorised
STENCIL(old_value_stored_first) {
  POINTS {
    x[at] += Q(at - 1);
    y[at] -= Q(at);
  }
}

// EXPECT nested_recurrences: fdiv 5 -> 2, vectorised
STENCIL(nested_recurrences) {
#define FACE(at) (1 / (Q(at) + Q(at + 1)))
  POINTS x[at] = FACE(at) - FACE(at - 1);
}

// EXPECT selected: fdiv 2 -> 1, vectorised
STENCIL(selected) {
  POINTS {
    T left = Q(at - 1), right = Q(at);
    x[at] = left + right > 2 ? left : right;
  }
}

// EXPECT counted: fdiv 2 -> 1, vectorised
STENCIL(counted) {
  int rising = 0;
  POINTS rising += Q(at) > Q(at - 1);
  if (n) *x = rising;
}

// The plain build cannot vectorise this, because of errno. Without AVX, LLVM prefers scalar square roots.
// AVX2 square_roots: sqrt 2 -> 1, vectorised
STENCIL(square_roots) { POINTS x[at] = sqrtf(a[at]) - sqrtf(a[at - 1]); }

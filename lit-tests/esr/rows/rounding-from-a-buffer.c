// Without AVX, LLVM folds the load of floats that are rounded to integers into an instruction that needs alignment.
// RUN: stencils --type f32 --rank 2 clang -O3 -march=x86-64-v2 %s
#define T float
#include "../Inputs/stencil.h"

// EXPECT rounded: fdiv <= 2
RESTRICTED(rounded) {
  for (long j = 1; j < m; j++)
    for (long i = 0; i < n - 1; i++)
      x[j * n + i] = a[j * n + i + 1] / b[j * n + i + 1] + (int)rintf(a[(j - 1) * n + i] / b[(j - 1) * n + i]);
}

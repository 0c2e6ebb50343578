// A weight that is nearly that of other terms keeps its own value, and so its multiplication.
// RUN: stencils --type f32 --rank 2 --tolerance 1e-5 clang -O3 -ffast-math %s
#define T float
#include "../Inputs/stencil.h"

// EXPECT slow_decay: fmul 1 -> 1, fadd <= 9
STENCIL(slow_decay) {
  for (int j = 2; j < m - 2; j++)
    for (int i = 2; i < n - 2; i++) {
      T sum = 0;
      for (int dj = -2; dj <= 2; dj++)
        for (int di = -2; di <= 2; di++) sum += a[(j + dj) * n + i + di];
      x[j * n + i] = sum + 0.9999999f * b[j * n + i];
    }
}

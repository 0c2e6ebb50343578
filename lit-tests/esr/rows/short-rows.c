// Rows too short to repay the buffers take the cheap path, and do no more work than the plain build.
// RUN: stencils --type f32 --rank 2 --row 8 --tolerance 1e-4 clang -O3 -ffast-math %s
#define T float
#include "../Inputs/stencil.h"

// EXPECT box: store unchanged
STENCIL(box) {
  for (int j = 2; j < m - 2; j++)
    for (int i = 2; i < n - 2; i++) {
      T sum = 0;
      for (int dj = -2; dj <= 2; dj++)
        for (int di = -2; di <= 2; di++) sum += a[(j + dj) * n + i + di];
      x[j * n + i] = sum;
    }
}

// Calls repay the start-up at once: of the 28 in a row of 8 points, at most 16 are left.
// EXPECT calls: exp 3.5 -> <= 2
STENCIL(calls) {
#define F(j, i) expf(a[(j) * n + (i)])
  for (int j = 1; j < m; j++)
    for (int i = 1; i < n; i++) x[j * n + i] = F(j, i) + F(j, i - 1) + F(j - 1, i) + F(j - 1, i - 1);
}

// A load under a condition needs no mask where the row before or after makes it anyway. The first and last rows do not
// have both, and a row that the nest may skip counts for nothing.
// RUN: stencils --rank 2 --type u8 clang -O3 -DT=uint8_t %s | FileCheck %s
#include "../Inputs/stencil.h"

// Beyond the rows that the nest walks, nothing is read: each first and last row is bright.
// EXPECT any_neighbour: store unchanged
STENCIL(any_neighbour) {
  if (n < 1) return;
  for (long j = 0; j < m; j++)
    for (long i = 0; i < n; i++) y[j * n + i] = j == 0 || j == m - 1 || i == 0 || i == n - 1 ? 255 : a[j * n + i];
  for (long j = 0; j < m; j++)
    // CHECK: :[[#@LINE+1]]:{{.*}} made its conditional loads ahead of their tests
    for (long i = 0; i < n; i++) {
      const T *p = y + j * n + i;
      x[j * n + i] = *p > 9 || p[-n] > 9 || p[n] > 9 || p[-n - 1] > 9 || p[n + 1] > 9;
    }
}

STENCIL(skipped_rows) {
  for (long j = 1; j < m - 1; j++)
    if (b[j] & 1)
      // CHECK-NOT: :[[#@LINE+1]]:{{.*}} made its conditional loads ahead
      for (long i = 0; i < n; i++) x[j * n + i] = a[j * n + i] > 9 || a[(j - 1) * n + i] > 9 || a[(j + 1) * n + i] > 9;
}

// Points run in lanes around the loops of a window, and each adds its taps in the original order: the bits are the
// same. The radius comes from m, and is also negative, zero and wider than the row. The arrays end at unmapped pages.
// RUN: stencils --type f32 --rank 2 --overlap clang -O2 %s | FileCheck %s
// RUN: env SEMEL_OPTIONS='esr<no-windows>' %clang -O2 -Rpass=semel-esr -S -emit-llvm %s -o /dev/null 2>&1 \
// RUN:   | FileCheck %s --allow-empty --check-prefix=OFF
// OFF-NOT: around its inner loops
#define T float
#include "../Inputs/stencil.h"

STENCIL(clamped) {
  int r = m - 2;
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop around its inner loops
  for (int i = 0; i < n; i++) {
    T sum = 0;
    for (int d = -r; d <= r; d++) sum += a[MIN(MAX(i + d, 0), n - 1)];
    x[i] = sum;
  }
}

STENCIL(periodic) {
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop around its inner loops
  for (int i = 0; i < n; i++) {
    T sum = 0;
    for (int d = 0; d < m; d++) sum += b[d] * a[(i + d) % n];
    x[i] = sum;
  }
}

STENCIL(skipped_taps) {
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop around its inner loops
  for (int i = 0; i < n; i++) {
    T sum = 0, weights = 0;
    for (int d = -m; d <= m; d++) {
      if (i + d < 0 || i + d >= n) continue;
      sum += a[i + d], weights += b[i + d];
    }
    x[i] = sum, y[i] = weights;
  }
}

// EXPECT interior: vectorised
STENCIL(interior) {
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop around its inner loops
  for (int i = 0; i < n * m - l - 2; i++) {
    T sum = 0;
    for (int d = 0; d < l + 2; d++) sum += b[d] * a[i + d];
    x[i] = sum;
  }
}

// A conditional load loses its mask only if some iteration makes it anyway. The arrays end at unmapped pages.
// RUN: stencils --type f32 --overlap --settings 'esr<force>' clang -O2 %s | FileCheck %s
#define T float
#include "../Inputs/stencil.h"
// EXPECT made_by_the_next: vectorised
STENCIL(made_by_the_next) {
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop{{.*}} ahead of their tests
  for (int i = 0; i < n; i++) x[i] = a[i] > 1 && i * l + 1 < n ? b[i] * a[i + 1] : b[i];
}

STENCIL(made_by_an_earlier) {
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop{{.*}} ahead of their tests
  for (int i = 0; i < n; i++) x[i] = a[i] > 1 && i * l >= 3 ? a[i - 3] : 2;
}

STENCIL(made_on_both_sides) {
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop{{.*}} ahead of their tests
  for (int i = 0; i < n; i++) {
    T v;
    if (a[i] > 1) x[i] = 1, v = b[i] + 1;
    else v = b[i] * 3;
    y[i] = v;
  }
}

// The test fails wherever the element is outside the array.
STENCIL(made_by_none) {
  for (int i = 0; i < n; i++) x[i] = (a[i] > 1 && i * l + 5 < n ? b[i + 5] : 1) + sqrtf(a[i]);
}

STENCIL(never_wanted) {
  const T *nowhere = l > 1 ? b : 0;
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop
  for (int i = 0; i < n; i++) x[i] = sqrtf(a[i]) + (a[i] > 2 ? *nowhere : 0) + (a[i] < 0 ? nowhere[i] : 0);
}

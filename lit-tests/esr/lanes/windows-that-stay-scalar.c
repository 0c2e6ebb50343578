// Points that depend on each other, or whose data decide their branches or addresses, do not run in lanes around a
// window, even when forced.
// RUN: stencils --type f32 --overlap --settings 'esr<force>' clang -O2 %s \
// RUN:   | FileCheck %s --implicit-check-not='around its inner loops'
#define T float
#include "../Inputs/stencil.h"

// Each of the others differs from this one in one way.
STENCIL(allowed) {
  // CHECK: :[[@LINE+1]]:{{.*}} vectorised the loop around its inner loops
  for (int i = 0; i < n - l - 2; i++) {
    T sum = 0;
    for (int d = 0; d < l + 2; d++) sum += a[i + d];
    x[i] = sum;
  }
}

// EXPECT in_place: fadd unchanged
STENCIL(in_place) {
  for (int i = l + 2; i < n; i++) {
    T sum = 0;
    for (int d = 0; d < l + 2; d++) sum += x[i - d];
    x[i] = sum;
  }
}

STENCIL(sum_passes_to_the_next_point) {
  T sum = 0;
  for (int i = 0; i < n - l - 2; i++) {
    for (int d = 0; d < l + 2; d++) sum += a[i + d];
    x[i] = sum;
  }
}

STENCIL(data_end_the_window) {
  for (int i = 0; i < n - l - 2; i++) {
    T sum = 0;
    for (int d = 0; d < l + 2 && sum < 2; d++) sum += a[i + d];
    x[i] = sum;
  }
}

STENCIL(data_choose_the_tap) {
  for (int i = 0; i < n - l - 2; i++) {
    T sum = 0;
    for (int d = 0; d < l + 2; d++) sum += a[i + d + (int)b[i + d]];
    x[i] = sum;
  }
}

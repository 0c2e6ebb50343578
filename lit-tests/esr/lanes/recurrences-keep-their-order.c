// What depends on an earlier iteration runs lane after lane, and gives the same bits.
// RUN: stencils --type f32 --errors --overlap --settings 'esr<chaos=0>' clang -O2 -ffp-contract=off %s | FileCheck %s
#define T float
#include "../Inputs/stencil.h"
// EXPECT ordered_sum: fdiv unchanged
STENCIL(ordered_sum) {
  T sum = 0;
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop{{.*}} kept the order of its recurrence
  for (int i = 0; i < n; i++) sum += a[i] / b[i];
  if (n) *x = sum;
}

STENCIL(running_minimum) {
  T least = 9;
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop{{.*}} kept the order of its recurrence
  for (int i = 0; i < n; i++) {
    T v = a[i] / b[i];
    x[i] = least = MIN(v, least);
  }
}

STENCIL(through_memory) {
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop{{.*}} kept the order of its recurrence
  for (int i = 3; i < n; i++) x[i] = x[i - 3] / 2 + sqrtf(a[i]) / b[i];
}

STENCIL(reads_ahead_of_its_store) {
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop
  for (int i = 0; i < n - 2; i++) x[i] = sqrtf(a[i]), y[i] = x[i + 2];
}

// EXPECT delayed_twice: vectorised
STENCIL(delayed_twice) {
  T old = 1, older = 2;
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop
  for (int i = 0; i < n; i++) {
    T v = sqrtf(a[i]);
    x[i] = v - older, older = old, old = v;
  }
}

STENCIL(used_after_the_loop) {
  T last = 0, least = 9;
  int at = -1;
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop
  for (int i = 0; i < n; i++) {
    x[i] = last = sqrtf(a[i]) / b[i];
    if (last < least) least = last, at = i;
  }
  if (n > 2) y[0] = last, y[1] = least, y[2] = at;
}

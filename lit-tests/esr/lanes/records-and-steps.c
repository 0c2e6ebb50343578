// Fields of records, steps that are negative, and records of which a field is left alone.
// RUN: stencils --type f32 --channels 3 --overlap --settings 'esr<chaos=0>' clang -O2 %s | FileCheck %s
#define T float
#include "../Inputs/stencil.h"
// EXPECT whole_records: vectorised
STENCIL(whole_records) {
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop
  for (long i = 0; i < n; i++) {
    T u = a[3 * i], v = a[3 * i + 1], w = a[3 * i + 2], size = sqrtf(u + v + w);
    x[3 * i] = w / size, x[3 * i + 1] = u / size, x[3 * i + 2] = v / size;
  }
}

// The last record of each array lacks its other fields.
STENCIL(one_field) {
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop
  for (long i = 0; i < n; i++) x[3 * i + 2] = sqrtf(a[3 * i + 2]);
}

// EXPECT backwards: vectorised
STENCIL(backwards) {
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop
  for (long i = n - 1; i >= 0; i--) x[i] = sqrtf(a[i]) - b[n - 1 - i];
}

STENCIL(backwards_in_place) {
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop
  for (long i = n - 3; i >= 0; i--) x[i] = sqrtf(a[i]) + x[i + 2];
}

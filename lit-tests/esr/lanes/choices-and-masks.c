// Choices of address, stores under a condition, and switches.
// RUN: stencils --overlap --settings 'esr<force>' clang -O2 -march=x86-64-v3 %s | FileCheck %s
// REQUIRES: avx2
#include "../Inputs/stencil.h"
// EXPECT choice_of_array: vectorised
STENCIL(choice_of_array) {
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop{{.*}} values instead of addresses
  for (int i = 0; i < n; i++) x[i] = (y[i] > 1 ? a : b)[i] * 3;
}

// The element that is not chosen may be outside the array.
STENCIL(choice_of_offset) {
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop{{.*}} values instead of addresses
  for (long i = 0; i < n; i++) x[i] = a[b[i] > 1 && i * l + 2 < n ? i + 2 : i];
}

// EXPECT masked_store: sqrt 1
STENCIL(masked_store) {
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop
  for (int i = 0; i < n; i++) {
    T root = sqrt(a[i]);
    if (root > 1 && i * l + 3 < n) x[i + 3] = root;
  }
}

STENCIL(switch_falls_through) {
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop
  for (int i = 0; i < n; i++) {
    T v = sqrt(a[i]);
    switch ((int)(b[i] * 8)) {
    case 4: case 9: v += 2;
    case 5: y[i] = v; break;
    case 7: v = -v; break;
    case 8: continue;
    default: v *= 3;
    }
    x[i] = v;
  }
}

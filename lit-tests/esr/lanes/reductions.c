// Where the order is free, each lane accumulates on its own. The start value counts once.
// RUN: stencils --type i32 --settings 'esr<force>' clang -O2 %s | FileCheck %s --implicit-check-not=recurrence
#define T int
#include "../Inputs/stencil.h"
#define FOLD(start, step)                                                                                              \
  int s = start;                                                                                                       \
  for (int i = 0; i < n; i++) {                                                                                        \
    int v = (y[i] & 1 ? a : b)[i];                                                                                     \
    step;                                                                                                              \
  }                                                                                                                    \
  if (n) *x = s;

// EXPECT sum: load 3
// CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop
STENCIL(sum) { FOLD(1000, s += v) }
// CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop
STENCIL(difference) { FOLD(7, if (v & 2) s -= v) }
// CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop
STENCIL(parity) { FOLD(0x55, s ^= v) }
// CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop
STENCIL(common_bits) { FOLD(0x7ffff0, s &= v | 0xfffff00f) }
// CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop
STENCIL(least) { FOLD(900, s = MIN(s, v)) }

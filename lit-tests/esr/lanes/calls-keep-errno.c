// Calls run lane by lane amid vector code. The last one that fails decides errno, as in the source.
// RUN: stencils --errors --overlap --settings 'esr<force>' clang -O2 %s | FileCheck %s
#include "../Inputs/stencil.h"
// EXPECT around_a_call: pow unchanged
STENCIL(around_a_call) {
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop{{.*}} gave its calls a stage of their own
  for (int i = 0; i < n; i++) x[i] = pow(a[i] / b[i], 1.3) / (b[i] + 2);
}

// log fails with either code, and so each call must stay between the same two others.
STENCIL(either_code) {
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop{{.*}} gave its calls
  for (int i = 0; i < n; i++) x[i] = log(a[i]) / 3, y[i] = exp(b[i]) / 7;
}

STENCIL(root_and_range) {
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop{{.*}} gave its calls
  for (int i = 0; i < n; i++) x[i] = sqrt(a[i]) / 3, y[i] = exp(b[i]) / 7;
}

// EXPECT roots: vectorised
STENCIL(roots) {
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop{{.*}} gave its calls
  for (int i = 0; i < n; i++) x[i] = sqrt(a[i]) / b[i];
}

// EXPECT guarded_call: log unchanged
STENCIL(guarded_call) {
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop{{.*}} gave its calls
  for (int i = 0; i < n; i++) x[i] = (b[i] > 1 ? log(a[i]) : 0) / b[i];
}

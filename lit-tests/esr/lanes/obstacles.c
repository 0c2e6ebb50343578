// Each reason for leaving a loop scalar.
// RUN: %clang -O2 -march=x86-64-v3 %s -Rpass=semel-esr -Rpass-missed=semel-esr -S -o /dev/null 2>&1 \
// RUN:   | FileCheck %s --implicit-check-not='vectorised the loop'
#include "../Inputs/stencil.h"
#include <errno.h>

void very_wide(int n, const long double *a, long double *x) {
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} not vectorised: the loop works on vectors, structs or very wide numbers
  for (int i = 0; i < n; i++) x[i] = sqrtl(a[i]);
}

double table[8];
__attribute__((noinline)) static double looked_up(double key) { return table[(int)key & 7]; }

RESTRICTED(call_reads_memory) {
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} not vectorised: a call in the loop reads or writes memory
  for (int i = 0; i < n; i++) x[i] = looked_up(a[i]) / b[i];
}

void scatter(int n, const int *to, const double *a, double *restrict x) {
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} not vectorised: the address of a store does not move by a known step
  for (int i = 0; i < n; i++) x[to[i]] = sqrt(a[i]);
}

void gather(int n, const int *from, double *x) {
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} not vectorised: a load from an irregular address may read what the loop stores
  for (int i = 0; i < n; i++) x[i] = sqrt(x[from[i]]);
}

void watches_errno(int n, const double *a, double *restrict x, int *restrict codes) {
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} not vectorised: the calls set errno, and the loop may read or change it
  for (int i = 0; i < n; i++) errno = 0, x[i] = log(a[i]), codes[i] = errno;
}

RESTRICTED(only_a_recurrence) {
  T s = 0;
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} not vectorised: each iteration waits for the one before
  for (int i = 0; i < n; i++) x[i] = s = s * a[i] + 1;
}

RESTRICTED(only_calls) {
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} not vectorised: most of the time goes on calls
  for (int i = 0; i < n; i++) x[i] = pow(a[i], b[i]);
}

#define STEP(u) (((u) * v + 3) * v + 1 / v)
RESTRICTED(seldom_needed) {
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} not vectorised: most of the work is under conditions
  for (int i = 0; i < n; i++) {
    T v = (y[i] > 1 ? a : b)[i];
    if (v > 1) v = STEP(STEP(STEP(STEP(v))));
    x[i] = v;
  }
}

void far_apart(int n, const long *a, const long *b, const long *c, long *restrict x) {
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} not vectorised: moving its elements into vectors and out of them
  for (long i = 0; i < n; i++) x[17 * i] = (c[19 * i] ? a : b)[23 * i];
}

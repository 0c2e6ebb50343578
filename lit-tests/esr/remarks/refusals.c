// Each reason for leaving a loop alone has its remark. `force` overrides only those that are about profit.
// RUN: %clang -O2 -S -o /dev/null -Rpass=semel-esr -Rpass-missed=semel-esr -fno-caret-diagnostics -fopenmp-simd %s 2>&1 \
// RUN:   | FileCheck %s --check-prefixes=CHECK,PROFIT --implicit-check-not='remark: reused'
// RUN: env SEMEL_OPTIONS='esr<force;no-lanes>' %clang -O2 -S -o /dev/null -Rpass=semel-esr -Rpass-missed=semel-esr -fno-caret-diagnostics -fopenmp-simd %s 2>&1 \
// RUN:   | FileCheck %s --check-prefixes=CHECK,FORCE
#include "../Inputs/stencil.h"
#include <setjmp.h>

#define DIFFERENCE(i) (cos(a[i]) - cos(a[i - 1]))
void report(int);

STENCIL(nothing_recurs) {
  // CHECK: refusals.c:[[#@LINE+1]]:{{.*}} not reused: no value recurs
  for (int i = 0; i < n; i++) x[i] = a[i] / 3 - b[i] / 3;
}

STENCIL(early_exit) {
  // CHECK: refusals.c:[[#@LINE+1]]:{{.*}} not reused: the loop may exit early
  for (int i = 1; i < n; i++) {
    if (b[i] < 0) break;
    x[i] = DIFFERENCE(i);
  }
}

STENCIL(unknown_length) {
  // CHECK: refusals.c:[[#@LINE+1]]:{{.*}} not reused: the number of iterations is not known
  for (long i = 1; b[i] > 0; i++) x[i] = DIFFERENCE(i);
}

STENCIL(call_may_not_return) {
  // CHECK: refusals.c:[[#@LINE+1]]:{{.*}} not reused: a call in the loop may throw or not return
  for (int i = 1; i < n; i++) x[i] = DIFFERENCE(i), report(i);
}

STENCIL(volatile_access) {
  // CHECK: refusals.c:[[#@LINE+1]]:{{.*}} not reused: the loop has a volatile, atomic
  for (int i = 1; i < n; i++) x[i] = DIFFERENCE(i) + *(volatile const T *)b;
}

STENCIL(atomic_access) {
  // CHECK: refusals.c:[[#@LINE+1]]:{{.*}} not reused: the loop has a volatile, atomic
  for (int i = 1; i < n; i++) x[i] = DIFFERENCE(i) + __atomic_load_n((int *)y, __ATOMIC_ACQUIRE);
}

STENCIL(overwritten) {
  // CHECK: refusals.c:[[#@LINE+1]]:{{.*}} not reused: a write in the loop may change the elements that recur
  for (int i = 1; i < n; i++) x[(int)b[i]] = DIFFERENCE(i);
}

RESTRICTED(conditional) {
  // CHECK: refusals.c:[[#@LINE+1]]:{{.*}} not reused: the values that recur are computed only under a condition
  for (int i = 1; i < n; i++)
    if (b[i] > 0) x[i] = DIFFERENCE(i);
}

STENCIL(calls_setjmp) {
  if (setjmp(*(jmp_buf *)y)) return;
  // CHECK: refusals.c:[[#@LINE+1]]:{{.*}} not reused: the function calls setjmp
  for (int i = 1; i < n; i++) x[i] = DIFFERENCE(i);
}

STENCIL(rounding_mode) {
#pragma STDC FENV_ACCESS ON
  // CHECK: refusals.c:[[#@LINE+1]]:{{.*}} not reused: {{.*}} depends on the rounding mode
  for (int i = 1; i < n; i++) x[i] = a[i] / b[i] - a[i - 1] / b[i - 1];
}

void promised_independent(int n, const T *a, const T *b, T *x, const int *place) {
  // CHECK: refusals.c:{{.*}} not reused: the loop vectorises only by a promise
#pragma omp simd
  for (int i = 1; i < n; i++) x[place[i]] = a[i] / b[i] - a[i - 1] / b[i - 1];
}

STENCIL(huge_body) {
#define TWICE(statement) statement statement
#define OFTEN(statement) TWICE(TWICE(TWICE(TWICE(TWICE(TWICE(statement))))))
  // CHECK: refusals.c:[[#@LINE+1]]:{{.*}} not reused: over the budget for the size of a loop body
  for (int i = 1; i < n; i++) {
    T value = a[i] / b[i] - a[i - 1] / b[i - 1], start = value;
    OFTEN(TWICE(TWICE(TWICE(TWICE(value = (value * value + start) / (value - start) * value;)))))
    x[i] = value;
  }
}

RESTRICTED(too_cheap) {
  // PROFIT: refusals.c:[[#@LINE+2]]:{{.*}} not reused: keeping the values that recur costs too much
  // FORCE: refusals.c:[[#@LINE+1]]:{{.*}} remark: reused
  for (int i = 2; i < n - 2; i++) x[i] = a[i - 2] + a[i + 2];
}

__attribute__((minsize)) STENCIL(optimised_for_size) {
  // PROFIT: refusals.c:[[#@LINE+2]]:{{.*}} not reused: the code is cold or optimised for size
  // FORCE: refusals.c:[[#@LINE+1]]:{{.*}} remark: reused
  for (int i = 1; i < n; i++) x[i] = DIFFERENCE(i);
}

__attribute__((cold)) STENCIL(cold) {
  // PROFIT: refusals.c:[[#@LINE+2]]:{{.*}} not reused: the code is cold or optimised for size
  // FORCE: refusals.c:[[#@LINE+1]]:{{.*}} remark: reused
  for (int i = 1; i < n; i++) x[i] = DIFFERENCE(i);
}

// CHECK-NOT: remark
__attribute__((optnone, noinline)) STENCIL(not_optimised) {
  for (int i = 1; i < n; i++) x[i] = DIFFERENCE(i);
}

// A lane whose condition is false computes on harmless operands.
// RUN: env SEMEL_OPTIONS='esr<force>' %clang -O2 %s -Rpass=semel-esr -lm -o %t 2>&1 | FileCheck %s
// RUN: %t
// RUN: env SEMEL_OPTIONS='esr<chaos=0>' %clang -O3 %s -lm -o %t && %t
#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <fenv.h>
#include <limits.h>
#include <math.h>

enum { N = 67 };

__attribute__((noinline)) void reals(int n, const double *a, const double *b, double *restrict x) {
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop
  for (int i = 0; i < n; i++) {
    double v = sqrt(b[i]) / 3;
    if (a[i] > 0) v += sqrt(a[i]) + b[i] / a[i];
    x[i] = v;
  }
}

__attribute__((noinline)) void wholes(int n, const long *a, const long *by, const double *b, long *restrict x) {
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop
  for (int i = 0; i < n; i++) x[i] = (int)sqrt(b[i]) + (by[i] > 0 ? a[i] / by[i] + a[i] % by[i] : 0);
}

int main(void) {
  double a[N], b[N], x[N];
  long top[N], by[N], q[N];
  for (int i = 0; i < N; i++) a[i] = (i % 3 - 1) * 4, b[i] = 36;
  for (int i = 0; i < N; i++) by[i] = i % 3 == 2 ? 2 : i % 3 - 1, top[i] = i % 3 ? 7 : LONG_MIN;
  feenableexcept(FE_DIVBYZERO | FE_INVALID | FE_OVERFLOW);
  errno = 0;
  for (volatile int n = 0; n <= N; n++) {
    reals(n, a, b, x), wholes(n, top, by, b, q);
    for (int i = 0; i < n; i++) assert(x[i] == (i % 3 == 2 ? 13 : 2) && q[i] == (i % 3 == 2 ? 10 : 6));
  }
  assert(errno == 0);
}

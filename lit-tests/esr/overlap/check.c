// esr<check> is silent on a valid program, and reports a `restrict` that is not true.
// RUN: env SEMEL_OPTIONS='esr<check>' %clang -O2 -g %s -lm -o %t && %t
// RUN: not --crash %t overlapping 2>&1 | FileCheck %s
// RUN: env SEMEL_OPTIONS='esr<check>' %clang -O2 %s -lm -o %t && not --crash %t overlapping 2>&1 | FileCheck %s --check-prefix=BARE
#include <errno.h>
#include <math.h>

__attribute__((noinline)) void rows(int n, int m, const double *restrict a, double *restrict o) {
  for (int j = 1; j < m; j++)
    for (int i = 0; i < n; i++)
      // CHECK: check.c:[[#@LINE+2]]: semel-esr<check>: a kept value is 0.69314718055994529, but computed afresh it is 0.3
      // BARE: rows (build with -g for the line): semel-esr<check>: a kept value is
      o[j * n + i] = log(a[j * n + i]) + log(a[(j - 1) * n + i]);
}

volatile int width = 100;
double a[800], o[800];
int main(int count, char **words) {
  for (int i = 0; i < 800; i++) a[i] = 2;
  errno = 7;
  rows(width, 8, a, count > 1 ? a : o);
  return errno != 7;
}

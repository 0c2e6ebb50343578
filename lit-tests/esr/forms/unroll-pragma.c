// A bare unroll pragma that the plain build meets draws no warning from the loops that replace it.
// RUN: %clang -O2 -march=x86-64-v3 -Werror -Rpass=semel-esr -c -o /dev/null %s 2>&1 | FileCheck %s
// CHECK: reused fdiv
// CHECK: reused sin
#include <math.h>
#define Q(x) (1 / (3 + (x) * (x)))
void clamped(int n, double *a, double *o) {
#pragma unroll
  for (int i = 0; i < n; i++) o[i] = Q(a[i > 0 ? i - 1 : 0]) + Q(a[i < n - 1 ? i + 1 : n - 1]);
}
void star(int n, int m, double *a, double *o) {
  for (int j = 1; j < m - 1; j++)
#pragma unroll
    for (int i = 1; i < n - 1; i++)
      o[j * n + i] = sin(a[j * n - n + i]) + sin(a[j * n + n + i]) + sin(a[j * n + i - 1]) + sin(a[j * n + i + 1]);
}

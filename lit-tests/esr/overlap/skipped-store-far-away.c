// A store that never runs lies so far from the other that its end wraps. It must not hide the other's range.
// RUN: %clang -O3 -fverify-intermediate-code -Rpass=semel-esr %s -lm -o %t 2>&1 | FileCheck %s
// RUN: %t | FileCheck %s --check-prefix=RESULT
// CHECK: reused cos
// RESULT: -0.458502

#include <math.h>
#include <stdint.h>
#include <stdio.h>
__attribute__((noinline)) void f(double *o, const double *a, const char *restrict is_on, long n) {
  for (long i = 1; i < n; i++) {
    o[i] = cos(a[i]) - cos(a[i - 1]);
    if (is_on[i])
      o[i + PTRDIFF_MAX / 8 - 1000] = 0;
  }
}
double a[101];
char is_on[100];
int main(void) {
  for (int i = 0; i < 100; i++)
    a[i] = i;
  f(a, a, is_on, 100);
  printf("%g\n", a[99]);
}

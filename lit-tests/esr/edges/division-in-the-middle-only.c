// A division that is invariant in the middle of a row must not run for a row that has no middle.
// REQUIRES: avx2
// RUN: clang %s -o %t.plain && %t.plain > %t.expected
// RUN: %clang -O3 -march=x86-64-v3 -fverify-intermediate-code -Rpass=semel-esr %s -o %t 2>&1 | FileCheck %s
// RUN: %t | diff %t.expected -
// CHECK: merged its channels

#include <stdio.h>
__attribute__((noinline)) void f(long w, int *restrict o, const int *restrict a, int range, int d) {
  for (long x = 0; x < w; x++) {
    int k = range / (x >= 8 ? d : 7);
    for (int c = 0; c < 3; c++)
      o[3 * x + c] = (a[3 * x + c + 3] - a[3 * x + c]) * k;
  }
}
int o[600], a[610];
volatile int n = 200, few = 8, r = 1000;
int main(void) {
  for (int i = 0; i < 610; i++)
    a[i] = i * i;
  f(n, o, a, r, n - 8);
  f(few, o, a, r, few - 8);
  long s = 0;
  for (int i = 0; i < 600; i++)
    s += o[i];
  printf("%ld\n", s);
}

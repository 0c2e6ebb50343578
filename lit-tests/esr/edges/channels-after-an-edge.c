// A pointer in the middle of a row starts from where the edge left it, which is not known before the edge has run.
// REQUIRES: avx2
// RUN: clang %s -lm -o %t.plain && %t.plain > %t.expected
// RUN: %clang -O3 -march=x86-64-v3 -ffp-contract=off -fverify-intermediate-code \
// RUN:   -Rpass=semel-esr %s -lm -o %t 2>&1 | FileCheck %s
// RUN: %t | diff %t.expected -
// CHECK: split off its edges

#include <stdio.h>
__attribute__((noinline)) void f(long w, int *restrict o, const int *restrict a, const int *restrict l) {
  for (long x = 0; x < w; x++) {
    for (int c = 0; c < 3; c++)
      o[3 * x + c] = a[3 * x + c] + a[3 * x + c + 3] - l[c];
    l += x > 8 ? 3 : 0;
  }
}
int o[600], a[610];
volatile int n = 200;
int main(void) {
  for (int i = 0; i < 610; i++)
    a[i] = i * i;
  f(n, o, a, a);
  long s = 0;
  for (int i = 0; i < 600; i++)
    s += o[i];
  printf("%ld\n", s);
}

// The loop lowers its own bound, which starts so large that the range of the stores would wrap.
// REQUIRES: avx2
// RUN: clang %s -lm -o %t.plain && %t.plain > %t.expected
// RUN: %clang -O3 -march=x86-64-v3 -ffp-contract=off -fverify-intermediate-code \
// RUN:   -Rpass=semel-esr %s -lm -o %t 2>&1 | FileCheck %s
// RUN: %t | diff %t.expected -
// CHECK: hoisted loads

#include <stdio.h>
__attribute__((noinline)) void f(long *o, const long *a, const long *n) {
  for (long i = 1; i < *n; i++)
    o[i] = a[i - 1] / 7 + a[i] / 7 + a[i + 1] / 7;
}
long o[200], a[200];
long *volatile q = o + 100;
int main(void) {
  for (int i = 0; i < 200; i++)
    a[i] = i;
  o[100] = 0x7fffffffffffffff;
  f(o, a, q);
  long s = 0;
  for (int i = 0; i < 200; i++)
    s += o[i];
  printf("%ld\n", s);
}

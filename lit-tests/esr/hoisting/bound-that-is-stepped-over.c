// The counter would step over the bound, had not a store in the loop changed it.
// REQUIRES: avx2
// RUN: clang %s -o %t.plain && %t.plain > %t.expected
// RUN: %clang -O3 -march=x86-64-v3 -fverify-intermediate-code -Rpass=semel-esr %s -o %t 2>&1 | FileCheck %s
// RUN: %t | diff %t.expected -
// CHECK: hoisted loads

#include <stdio.h>
__attribute__((noinline)) void f(long *o, const long *a, const long *n) {
  for (long i = 2; i != *n; i += 2)
    o[i] = a[i - 2] / 7 + a[i] / 7 + a[i + 2] / 7;
}
long o[200], a[210];
long *volatile q = o + 100;
int main(void) {
  for (int i = 0; i < 210; i++)
    a[i] = 7 * 34;
  o[100] = 41;
  f(o, a, q);
  long s = 0;
  for (int i = 0; i < 200; i++)
    s += o[i];
  printf("%ld\n", s);
}

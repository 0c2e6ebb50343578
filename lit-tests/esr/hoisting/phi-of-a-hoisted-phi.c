// One variable takes the value of another, which takes that of a load that is hoisted.
// REQUIRES: avx2
// RUN: clang %s -lm -o %t.plain && %t.plain > %t.expected
// RUN: env SEMEL_OPTIONS='esr<force>' %clang -O3 -march=x86-64-v3 -ffp-contract=off -fverify-intermediate-code \
// RUN:   -Rpass=semel-esr %s -lm -o %t 2>&1 | FileCheck %s
// RUN: %t | diff %t.expected -
// CHECK: hoisted loads

#include <stdio.h>
__attribute__((noinline)) void f(int n, int *o, const int *a, const int *k, int p, int q) {
#pragma nounroll
  for (int i = 1; i < n - 1; i++) {
    o[i] = a[i - 1] / 7 * p + a[i] / 7 * q + a[i + 1] / 7;
    p = q;
    q = *k;
  }
}
int o[200], a[200], k = 3;
volatile int n = 200, p = 3, p2 = 5;
int main(void) {
  for (int i = 0; i < 200; i++)
    a[i] = i * i;
  for (int r = 0; r < 2; r++) {
    f(n, o, a, &k, r ? p2 : p, p);
    long s = 0;
    for (int i = 0; i < 200; i++)
      s += o[i];
    printf("%ld\n", s);
  }
}

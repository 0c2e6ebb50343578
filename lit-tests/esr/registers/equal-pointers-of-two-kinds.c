// `seed` equals `b` but is not based on it, so it cannot stand for `p` after the first iteration.
// RUN: %clang -O3 -fno-unroll-loops -fverify-intermediate-code %s -o %t && %t | FileCheck %s
// CHECK: 994

#include <stdio.h>
__attribute__((noinline)) void f(int *restrict b, const int *seed, const int *restrict c, int n) {
  const int *p = seed;
  for (int i = 2; i < n; i++, p = b)
    b[i] = p[i - 2] + c[i] / 7 + c[i - 1] / 7 + c[i + 1] / 7;
}
int b[100] = {1}, c[101];
int main(void) {
  for (int i = 0; i < 100; i++)
    c[i] = i;
  f(b, b, c, 100);
  printf("%d\n", b[99]);
}

// A row in pieces must not end with calls that the original makes only earlier.
// REQUIRES: avx2
// RUN: clang %s -lm -o %t.plain && %t.plain > %t.expected
// RUN: %clang -O3 -march=x86-64-v3 -ffp-contract=off -fverify-intermediate-code \
// RUN:   %s -lm -o %t
// RUN: %t | diff %t.expected -

#include <errno.h>
#include <math.h>
#include <stdio.h>
__attribute__((noinline)) void f(long n, double *restrict o, const double *restrict a, const double *restrict c) {
  for (long i = 0; i < n; i++)
    o[i] = log(a[i]) + log(a[i + 8]) + log(a[i + 16]) + log(c[i]);
}
double o[7000], a[7000], c[7000];
int main(void) {
  int bad = 0;
  for (int i = 0; i < 7000; i++)
    a[i] = c[i] = 1;
  for (long n = 20; n < 3200; n++) {
    a[n + 10] = -1;
    c[n - 4] = 0;
    errno = 0;
    f(n, o, a, c);
    if (errno != ERANGE && bad++ < 3)
      printf("n=%ld errno=%d\n", n, errno);
    a[n + 10] = c[n - 4] = 1;
  }
  printf("bad %d\n", bad);
}

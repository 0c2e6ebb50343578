// Only the first row is written, over the input. The addresses of the others would wrap, and so would their range.
// RUN: clang %s -o %t.plain && %t.plain > %t.expected
// RUN: %clang -O3 -fverify-intermediate-code -Rpass=semel-esr %s -o %t 2>&1 | FileCheck %s
// RUN: %t | diff %t.expected -
// CHECK-COUNT-2: reused sdiv

#include <stdio.h>
__attribute__((noinline)) void rows(long *o, long s, const long *a, long d, long n, long height, const char *is_on) {
  for (long j = 0; j < height; j++)
    if (is_on[j])
      for (long i = 0; i < n; i++)
        o[j * s + i] = a[i] / d + a[i + 1] / d + a[i + 2] / d;
}
__attribute__((noinline)) void points(long *o, long s, const long *a, long d, long n, long *restrict sums) {
  for (long i = 0; i < n; i++) {
    sums[i] = a[i] / d + a[i + 1] / d + a[i + 2] / d;
    if (sums[i] == 3)
      o[i * s] = 1000;
  }
}
long a[100], sums[100];
char is_on[40] = {1};
volatile long stride = 3L << 58, divisor = 1;
static void reset(void) {
  for (int i = 0; i < 100; i++)
    a[i] = i;
}
int main(void) {
  for (int count = 2; count < 40; count++) {
    reset(), rows(a + 2, stride, a, divisor, 30, count, is_on);
    printf("%ld ", a[20]);
    reset(), points(a + 2, stride, a, divisor, count + 30, sums);
    printf("%ld\n", sums[1]);
  }
}

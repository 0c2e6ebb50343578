// With its first bound, each loop would not end, or only after 2^64 iterations. It ends because it overwrites it.
// RUN: clang %s -lm -o %t.plain && %t.plain > %t.expected
// RUN: %clang -O3 -fno-math-errno -fverify-intermediate-code -Rpass=semel-esr %s -lm -o %t 2>&1 | FileCheck %s
// RUN: %t | diff %t.expected -
// CHECK-COUNT-3: hoisted loads

#include <math.h>
#include <stdio.h>
typedef unsigned long U;
__attribute__((noinline)) void no_step(long *o, const long *restrict a, long d, long step, const long *n) {
  for (long i = 0, k = 0; i < *n; i += step, k++)
    o[k] = a[k] / d + a[k + 1] / d + a[k + 2] / d;
}
__attribute__((noinline)) void up_to_the_greatest(U *o, const double *restrict a, const U *n) {
  for (U i = 0; i <= *n; i++)
    o[i] = cos(a[i]) + cos(a[i + 1]);
}
__attribute__((noinline)) void full_circle(U *o, const double *restrict a, const U *n) {
  U i = 0;
  do
    o[i] = 19 + cos(a[i]) + cos(a[i + 1]);
  while (++i != *n);
}
double zeros[100];
long negative[100], o[3][100];
volatile long divisor = 1, step = 0;
int main(void) {
  for (int i = 0; i < 100; i++)
    negative[i] = -1;
  o[0][50] = 20, no_step(o[0], negative, divisor, step, o[0] + 50);
  o[1][20] = -1, up_to_the_greatest((U *)o[1], zeros, (U *)o[1] + 20);
  o[2][20] = 0, full_circle((U *)o[2], zeros, (U *)o[2] + 20);
  for (int i = 0; i < 100; i++)
    printf("%ld %ld %ld\n", o[0][i], o[1][i], o[2][i]);
}

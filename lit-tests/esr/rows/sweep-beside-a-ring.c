// The buffer of one inner loop must not lie where the loop beside it keeps its rows.
// REQUIRES: avx2
// RUN: clang %s -lm -o %t.plain && %t.plain > %t.expected
// RUN: %clang -O3 -march=x86-64-v3 -ffp-contract=off -fverify-intermediate-code \
// RUN:   -Rpass=semel-esr %s -lm -o %t 2>&1 | FileCheck %s
// RUN: %t | diff %t.expected -
// CHECK-DAG: from row buffer
// CHECK-DAG: from previous rows

#include <math.h>
#include <stdio.h>
enum { W = 200, H = 12 };
__attribute__((noinline)) void f(int h, int w, double *restrict o, double *restrict p, const double *restrict a,
                                 const double *restrict b) {
  for (long j = 1; j < h - 1; j++) {
    for (long i = 8; i < w - 8; i++)
      p[j * w + i] =
          1 / b[j * w + i - 8] + 1 / b[j * w + i - 4] + 1 / b[j * w + i] + 1 / b[j * w + i + 4] + 1 / b[j * w + i + 8];
    for (long i = 0; i < w; i++)
      o[j * w + i] = 1 / a[(j - 1) * w + i] + 1 / a[j * w + i] + 1 / a[(j + 1) * w + i];
  }
}
double o[W * H], p[W * H], a[W * H], b[W * H];
volatile int w = W, h = H;
int main(void) {
  for (int i = 0; i < W * H; i++)
    a[i] = 1 + i % 7, b[i] = 100 + i % 5;
  f(h, w, o, p, a, b);
  double s = 0, t = 0;
  for (int i = 0; i < W * H; i++)
    s += o[i], t += p[i];
  printf("%.17g %.17g\n", s, t);
}

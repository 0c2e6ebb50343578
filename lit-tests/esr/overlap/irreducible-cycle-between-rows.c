// A store in a cycle that is no loop writes to more places than its last.
// REQUIRES: avx2
// RUN: clang %s -lm -o %t.plain && %t.plain > %t.expected
// RUN: %clang -O3 -march=x86-64-v3 -ffp-contract=off -fverify-intermediate-code \
// RUN:   %s -lm -o %t
// RUN: %t | diff %t.expected -

#include <stdio.h>
enum { W = 200, H = 12 };
__attribute__((noinline)) void f(long h, long w, double *restrict o, double *a, double **t, const int *restrict c) {
  for (long j = 1; j < h - 1; j++) {
    long k = 0;
    double *p;
    if (c[j])
      goto M;
  L:
    k += c[k + 20];
    o[k] += 1;
  M:
    p = t[2 * j + k];
    *p = j + 50;
    if (k < 1)
      goto L;
    for (long i = 0; i < w; i++)
      o[j * w + i] = 1 / a[(j - 1) * w + i] + 1 / a[j * w + i] + 1 / a[(j + 1) * w + i];
  }
}
double o[W * H], a[W * H], *t[2 * H], other;
int c[40];
volatile int w = W, h = H;
int main(void) {
  for (int i = 0; i < W * H; i++)
    a[i] = 1 + i % 7;
  for (int i = 0; i < 40; i++)
    c[i] = 1;
  for (int j = 0; j < H; j++)
    t[2 * j] = a + j * W + 5, t[2 * j + 1] = &other;
  f(h, w, o, a, t, c);
  double s = 0;
  for (int i = 0; i < W * H; i++)
    s += o[i];
  printf("%.17g\n", s);
}

// A divisor that a branch keeps from being zero stays so, and a large value still converts to unsigned.
// RUN: each-way %t %clang %s -lm
// RUN: %if avx2 %{ each-way %t %clang -march=x86-64-v3 %s -lm %}
#define _GNU_SOURCE
#include <fenv.h>
#include <math.h>

enum { N = 200 };
double a[N], b[N], o[N];
float large[N], ones[N];
unsigned whole[N];

__attribute__((noinline)) void guarded(double *restrict o, const double *a, const double *b, int n) {
  for (int i = 0; i < n; i++) {
    double divisor = 1;
    if (a[i] != 0) divisor = sqrt(a[i]) / b[i];
    o[i] = 3 / divisor / b[i] / (b[i] + 1);
  }
}

__attribute__((noinline)) void converted(unsigned *restrict o, const float *a, const float *b, int n) {
  for (int i = 0; i < n; i++) o[i] = sqrtf(a[i]) / b[i];
}

int main(void) {
  volatile int n = N;
  for (int i = 0; i < N; i++) a[i] = i % 3, b[i] = ones[i] = 1, large[i] = 0x1.2p63f;
  feenableexcept(FE_DIVBYZERO | FE_INVALID);
  guarded(o, a, b, n), converted(whole, large, ones, n);
  return o[3] != 1.5 || whole[5] != 0xc0000000;
}

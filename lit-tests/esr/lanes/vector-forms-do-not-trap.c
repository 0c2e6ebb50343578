// A divisor that a branch keeps from being zero stays so, and a large value still converts to unsigned.
// RUN: each-way %t %clang %s -lm
// RUN: %if avx2 %{ each-way %t %clang -march=x86-64-v3 %s -lm %}
#define _GNU_SOURCE
#include <fenv.h>
#include <math.h>

enum { N = 200 };
double a[N], b[N], o[N];
float large[N], ones[N], zeros[N];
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

// LLVM has made a select of each of these before Semel sees it.
__attribute__((noinline)) float chosen(const float *a, int n) {
  float sum = 0;
  for (int i = 0; i < n; i++) sum += a[i] != 0 ? 1 / a[i] : 2;
  return sum;
}

__attribute__((noinline)) void chosen_for_a_window(float *restrict o, const float *a, int n, int taps) {
  for (int i = 0; i < n - taps; i++) {
    float sum = 0;
    for (int d = 0; d < taps; d++) sum += a[i + d];
    o[i] = sum != 0 ? 1 / sum : 2;
  }
}

int main(void) {
  volatile int n = N;
  for (int i = 0; i < N; i++) a[i] = i % 3, b[i] = ones[i] = 1, large[i] = 0x1.2p63f;
  feenableexcept(FE_DIVBYZERO | FE_INVALID);
  guarded(o, a, b, n), converted(whole, large, ones, n);
  chosen_for_a_window(ones, zeros, n, n / 50);
  return chosen(zeros, n) != 2 * N || ones[9] != 2 || o[3] != 1.5 || whole[5] != 0xc0000000;
}

// The divisions that start a row may be packed into part of a vector, whose other lanes must not divide by zero.
// RUN: each-way %t %clang %s -lm
#define _GNU_SOURCE
#include <assert.h>
#include <fenv.h>

float a[41], b[41], o[41];

__attribute__((noinline)) void ratios(int n, float k) {
  for (int i = 1; i < n - 2; i++)
    o[i] = (a[i] / b[i] + a[i + 1] / b[i + 1] + (a[i + 2] / b[i + 2] + a[i])) *
           (k / a[i] + k / a[i - 1] + k / a[i + 1]);
}

int main(void) {
  volatile int n = 41;
  for (int i = 0; i < 41; i++) a[i] = 2, b[i] = 4;
  feenableexcept(FE_DIVBYZERO | FE_INVALID);
  ratios(n, n);
  for (int i = 1; i < 39; i++) assert(o[i] == 3.5f * 61.5f);
}

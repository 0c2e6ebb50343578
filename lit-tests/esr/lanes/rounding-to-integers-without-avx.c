// Without AVX, LLVM folds an unaligned load into the rounding of four floats to integers, which faults on it.
// RUN: each-way %t %clang -march=x86-64-v2 %s -lm
#include <math.h>

__attribute__((noinline)) void filter(float *restrict o, const float *a, const float *b, int n, int taps) {
  for (int x = 0; x < n; x++) {
    float sum = 0;
    for (int d = 0; d < taps; d++) {
      float v = b[x + d];
      sum += (int)rintf(a[x + d]) * (((((v * .1f + 2) * v + 3) * v + 4) * v + 5) * v + 6) / (v * v + 1);
    }
    o[x] = sum;
  }
}

float a[300], b[300], o[300];
int main(void) {
  volatile int n = 200, taps = 3;
  a[78] = 1.25f;
  filter(o, a, b, n, taps);
  return o[77] != 6;
}

// A divisor that cannot be zero may still be poison, and is then zero to the processor, where the program never divides.
// RUN: %clang -O2 -mlzcnt -Rpass=semel-esr %s -lm -o %t 2>&1 | FileCheck %s
// RUN: %t
// CHECK-COUNT-2: reused exp

#include <math.h>
#include <stddef.h>

#define ROWS(name, divisor) \
  __attribute__((noinline)) void name(int n, int m, size_t k, size_t w, const char *on, const double *a, double *x) { \
    for (int j = 0; j < m; j++) \
      if (on[j]) \
        for (int i = 1; i < n; i++) { \
          const double *row = a + k % (divisor) * n; \
          x[j * n + i] = exp(row[i]) - exp(row[i - 1]); \
        } \
  }
ROWS(never_zero, 64 - __builtin_clzl(w))
ROWS(maybe_zero, (64 - __builtin_clzl(w)) | (size_t)(n / 1000))

double a[400], x[400];
char on[4];
volatile size_t zero;
int main(void) {
  never_zero(100 + zero, 4 + zero, 3 + zero, zero, on, a, x);
  maybe_zero(100 + zero, 4 + zero, 3 + zero, zero, on, a, x);
}

// A store under a condition may have a range of addresses that runs below zero. It still overlaps what it overlaps.
// RUN: env SEMEL_OPTIONS='esr<force>' %clang -O2 -Rpass=semel-esr %s -o %t 2>&1 | FileCheck %s
// RUN: %t
// CHECK: reused fdiv

#define BODY                                                                                                           \
  double sum = 0;                                                                                                      \
  for (long i = 0; i < n; i++) {                                                                                       \
    sum += 1 / a[i] - 1 / a[i + 1];                                                                                    \
    if (wanted[i])                                                                                                     \
      o[i * stride] = 64;                                                                                              \
  }                                                                                                                    \
  return sum;

__attribute__((noinline)) double subject(double *a, double *o, const int *wanted, long stride, long n) {
  BODY
}
__attribute__((optnone, noinline)) double reference(double *a, double *o, const int *wanted, long stride, long n) {
  BODY
}

int main(void) {
  double a[9] = {1, 2, 4, 8, 1, 2, 4, 8, 1}, b[9] = {1, 2, 4, 8, 1, 2, 4, 8, 1};
  int wanted[8] = {1};
  return subject(a, a + 1, wanted, -(1L << 50), 8) != reference(b, b + 1, wanted, -(1L << 50), 8);
}

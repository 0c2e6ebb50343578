// errno ends up as it would have, whichever way the calls are reused; beside a reader of errno they are not.
// RUN: same-output %t %clang -O2 -ffp-contract=off %s -lm
// RUN: %clang -O2 -Rpass=semel -Rpass-missed=semel -c %s -o %t.o 2>&1 | FileCheck %s
#include <errno.h>
#include <math.h>
#include <stdio.h>
#define SLOPES(name, f)                                                                                                \
  __attribute__((noinline)) void name(double *restrict o, const double *restrict a, int n) {                           \
    for (int i = 1; i < n; i++) o[i] = f(a[i]) - f(a[i - 1]);                                                          \
  }
// CHECK: remark: reused {{.*}}sin
SLOPES(one_code, sin)
// CHECK: remark: reused {{.*}}sqrt
SLOPES(roots, sqrt)
// CHECK: remark: reused {{.*}}log
SLOPES(two_codes, log)

// CHECK-NOT: remark: reused {{.*}}log
// CHECK: remark: {{.*}}errno
__attribute__((noinline)) void watched(double *restrict o, const double *restrict a, int n) {
  for (int i = 1; i < n; i++) {
    errno = 0;
    double slope = log(a[i]) - log(a[i - 1]);
    o[i] = errno ? errno : slope;
  }
}

int main(void) {
  void (*each[])(double *, const double *, int) = {one_code, roots, two_codes, watched};
  const double bad[] = {1, 0, -1, INFINITY, NAN};
  const int places[] = {0, 1, 50, 51, 98, 99};
  for (int f = 0; f < 4; f++)
    for (int values = 0; values < 25; values++)
      for (int at = 0; at < 36; at++) {
        double a[100], o[100];
        for (int i = 0; i < 100; i++) a[i] = i + 2;
        a[places[at % 6]] = bad[values % 5], a[places[at / 6]] = bad[values / 5];
        errno = EINTR;
        each[f](o, a, 100);
        printf("%d %d\n", errno, o[51] == EDOM);
      }
}

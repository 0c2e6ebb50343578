// Which values get a version: those that calls pass, those of a profile, and no more than the budget allows.
// RUN: %clang -O2 -Rpass=semel-esr -Rpass-missed=semel-esr -fno-caret-diagnostics -S -o /dev/null %s 2>&1 \
// RUN:   | grep 'made .*version' | FileCheck %s --implicit-check-not=remark
// RUN: env SEMEL_OPTIONS='esr<growth=0>' %clang -O2 -Rpass=semel-esr -S -o /dev/null %s 2>&1 | not grep 'made .*version'
#define NEST(name)                                                                                                     \
  __attribute__((noinline)) void name(int n, int m, const double *restrict a, double *restrict x) {                    \
    for (int i = 0; i < n; i++)                                                                                        \
      for (int c = 0; c < m; c++) x[i * m + c] = a[i * m + c] * a[i];                                                  \
  }

// CHECK-DAG: chosen.c:[[#@LINE+1]]:{{.*}} made versions for leading extents of {{5, 6|6, 5}} [
static NEST(only_called_here)
// CHECK-DAG: chosen.c:[[#@LINE+1]]:{{.*}} made versions for leading extents of 7, 4, 3, 2 [
NEST(also_called_elsewhere)
NEST(called_with_a_width)

void caller(int n, const double *a, double *x) {
  only_called_here(n, 5, a, x), only_called_here(n, 6, a, x);
  also_called_elsewhere(n, 7, a, x);
  called_with_a_width(n, 640, a, x);
}

void two_extents(int n, int m, int k, const double *restrict a, const double *restrict s, double *restrict x) {
  // CHECK-DAG: chosen.c:[[#@LINE+2]]:{{.*}} made a version for a second extent of 4 where the first is 4
  // CHECK-DAG: chosen.c:[[#@LINE+1]]:{{.*}} made a version for a second extent of 3 where the first is 3
  for (long i = 0; i < n; i++)
    // CHECK-DAG: chosen.c:[[#@LINE+1]]:{{.*}} made versions for leading extents of 4, 3
    for (long w = 0; w < k; w++)
      for (long c = 0; c < m; c++) x[i * m + c] += s[i * k + w] * a[(i * k + w) * m + c];
}

#define EACH(c) for (long c = 0; c < m; c++)
void too_large(int n, int m, const double *restrict a, double *restrict x) {
  // CHECK-DAG: chosen.c:[[#@LINE+1]]:{{.*}} made no version for a small leading extent: over the budget
  for (long i = 0; i < n; i++)
    EACH(c) EACH(d) EACH(e) EACH(f) EACH(g) x[i * m + g] += a[c] * a[d] * a[e] * a[f] * a[g] / a[i] + a[g + f];
}

// One array for two `restrict` parameters, of which one is written: the callee and its inlined copies are left alone.
// RUN: clang -O2 -S %s -o %t.plain.s
// RUN: env SEMEL_OPTIONS='all,esr<force>,osr<force>' %clang -O2 -S %s -o - | diff %t.plain.s -
// RUN: env SEMEL_OPTIONS=none,osr %clang -O2 -S %s -o - | diff %t.plain.s -
// RUN: %clang -O2 -Rpass-missed=semel -c %s -o %t.o 2>&1 | FileCheck %s
// RUN: %clang -O2 -DVALID -Rpass=semel -Rpass-missed=semel -c %s -o %t.o 2>&1 \
// RUN:   | FileCheck %s --check-prefix=VALID --implicit-check-not='remark: not changed: '
// CHECK: not changed: caller passes overlapping memory as arguments 1 and 2 of blend
// VALID: reused fdiv
double grid[4096], other[4096];

static inline void blend(double *restrict o, const double *restrict a, const double *restrict b, int n, int w) {
  for (int i = 1; i < n; i++) o[i] = 1 / a[i] + 1 / a[i - 1] + b[i % w];
}

void caller(double *a, double *b, int n, int w) {
#ifdef VALID
  blend(a, b, b, n, w);
#else
  blend(a, a, b, n, w);
#endif
}

void caller_of_caller(int n, int w) { caller(grid, other, n, w); }

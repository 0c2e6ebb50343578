// SEMEL_LOG traces the forms that were tried, their costs and the test that refused. Without it nothing is printed.
// RUN: env SEMEL_LOG=debug %clang -O2 -g -c %s -o %t.traced.o 2>&1 | FileCheck %s
// RUN: %clang -O2 -g -c %s -o %t.o 2>&1 | count 0
// RUN: cmp %t.o %t.traced.o
// RUN: env SEMEL_LOG=semel::passes::osr=debug %clang -O2 -c %s -o %t.o 2>&1 | count 0
// RUN: env SEMEL_LOG=loud %clang -O2 -c %s -o %t.o 2>&1 | FileCheck %s --check-prefix=BAD
// BAD: SEMEL_LOG='loud' is ignored

// CHECK: pass{name=semel-esr function=slopes}:loop{line=[[#@LINE+3]]}: as it stands cost=
// CHECK: tried form="as written" reach=0 stages={{[12]}} kept=1 cost=
void slopes(double *o, const double *a, int n) {
  for (int i = 1; i < n; i++) o[i] = __builtin_cos(a[i]) - __builtin_cos(a[i - 1]);
}

// CHECK: function=watched}{{.*}} refused declined=not reused: the loop has a volatile
void watched(volatile double *o, const double *a, int n) {
  for (int i = 1; i < n; i++) o[i] = __builtin_cos(a[i]) - __builtin_cos(a[i - 1]);
}

// A copy is straight code: no inner loop, no memset, no local array, and one store for each element.
// RUN: %raw-ir %s | %opt -passes='function(sroa,instcombine<no-verify-fixpoint>,simplifycfg,loop-mssa(loop-rotate,licm,indvars),simplifycfg,semel-esr)' -S \
// RUN:   | FileCheck %s
#include <string.h>

// CHECK-LABEL: define internal void @mix(
// CHECK:       icmp eq i32 %{{.*}}, 2
// CHECK:       {{^[^ ]*}}.asis:
// CHECK-NOT:   {{memset|store|%t}}
// CHECK-COUNT-2: store double
// CHECK-NOT:   {{memset|store|%t}}
// CHECK:       br i1
static void mix(long n, int m, const double *restrict a, double *restrict x) {
  if (m < 1) return;
  for (long i = 0; i < n; i++) {
    double t[8];
    memset(x + i * m, 0, m * sizeof *x);
    for (int c = 0; c < m; c++) t[c] = a[i * m + c] * 3;
    for (int c = 0; c < m; c++) x[i * m + c] += t[c] * t[0];
  }
}

void caller(long n, const double *a, double *x) { mix(n, 2, a, x); }

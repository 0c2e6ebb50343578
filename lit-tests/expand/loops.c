// Loops stay reducible, and those that vectorised still do.
// RUN: %raw-ir %s | opt -passes=sroa,loop-rotate -o %t.bc
// RUN: %opt -passes='semel-expand<budget=1000>' -pass-remarks=semel %t.bc -o %t.out.bc 2>&1 | FileCheck %s --check-prefix=DONE
// RUN: opt -passes='print<cycles>' -disable-output %t.out.bc 2>&1 | FileCheck %s --implicit-check-not='{{entries\([^)]* }}'
// RUN: clang -O2 -Rpass=loop-vectorize -c %s -o %t.o 2>&1 | FileCheck %s --check-prefix=VECTOR
// RUN: env SEMEL_OPTIONS='none,expand<budget=1000>' %clang -O2 -Rpass=loop-vectorize -c %s -o %t.o 2>&1 \
// RUN:   | FileCheck %s --check-prefix=VECTOR
// DONE-COUNT-2: sdiv removed from the paths that have its value
extern volatile int in, out;

// One loop for each set of known quotients.
// CHECK-LABEL: two_invariants
// CHECK-COUNT-4: entries(
// CHECK-NOT: entries(
void two_invariants(int a, int b, int c) {
  while (in) {
    if (in) out = a / b;
    if (in) out = a / c;
  }
}

// CHECK-LABEL: carried_quotient
void carried_quotient(double *restrict net, const double *restrict mom, const double *restrict rho, long n) {
  // VECTOR: :[[@LINE+1]]:{{.*}}vectorized loop
  for (long i = 0; i < n; i++) net[i] = mom[i + 1] / rho[i + 1] - mom[i] / rho[i];
}

__attribute__((target("avx2")))
void guarded_twice(float *restrict x, float *restrict y, const float *a, const float *b, long n) {
  // VECTOR: :[[@LINE+1]]:{{.*}}vectorized loop
  for (long i = 0; i < n; i++) {
    float p = a[i], q = b[i];
    if (p > 0) x[i] = p / q;
    if (q > 1) y[i] = p / q;
  }
}

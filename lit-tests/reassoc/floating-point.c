// Floating point is regrouped only where the flags allow it, and a remark names them.
// RUN: %raw-ir %s | opt -passes=sroa -S -o %t.strict.ll
// RUN: opt -S < %t.strict.ll > %t.before
// RUN: %opt -passes=semel-reassoc -pass-remarks-missed=semel -S < %t.strict.ll > %t.after 2> %t.remarks
// RUN: diff %t.before %t.after
// RUN: FileCheck %s --check-prefix=WHY < %t.remarks
// RUN: %raw-ir -ffast-math %s | %opt -passes=sroa,semel-reassoc -S | count-operations | FileCheck %s --check-prefixes=CHECK,FAST
// RUN: %raw-ir -fassociative-math -fno-signed-zeros -fno-trapping-math -ffp-contract=on %s \
// RUN:   | %opt -passes=sroa,semel-reassoc -S | count-operations | FileCheck %s --check-prefixes=CHECK,INFINITE
void use(double);

// WHY: with -ffast-math (or -fassociative-math -fno-signed-zeros -fno-trapping-math) 4 operations would become 3
// CHECK: sums: fadd=3 |.
void sums(double a, double b, double x, double y) { use(a + x + b), use(b + y + a); }

// CHECK: equal_weights: fadd=2 fmul=1 |.
double equal_weights(double x, double y, double z) { return 0.25 * x + z + 0.25 * y; }

// CHECK: common_factor: fadd=1 fmul=1 |.
double common_factor(double k, double x, double y) { return k * x + k * y; }

// CHECK: invariants: fmul=1 | add=1 fmul=1 phi=1.
void invariants(double *p, double a, double b) {
  for (long i = 0; i < 100; i++) p[i] = a * p[i] * b;
}

// WHY: (or -ffinite-math-only
// FAST: maxima: maxnum=3 |.
// INFINITE: maxima: maxnum=4 |.
#define MAX __builtin_elementwise_max
void maxima(double a, double b, double x, double y) { use(MAX(MAX(a, x), b)), use(MAX(MAX(b, y), a)); }

// An infinite x does not cancel.
// FAST: cancelling: fadd=3 |.
// INFINITE: cancelling: fadd=4 fsub=1 |.
void cancelling(double a, double b, double x, double y, double z) { use(a + x + b + z - x), use(b + y + a); }

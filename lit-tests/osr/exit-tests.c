// An exit test moves to a reduced variable only where no wrap can change it. One phi is left if it moved.
// RUN: %raw-ir %s | opt -passes=sroa,loop-rotate,simplifycfg -o %t.bc
// RUN: %opt -passes='semel-osr<force>' -pass-remarks-missed=semel -S %t.bc -o %t.ll 2>&1 | FileCheck %s --check-prefix=WHY
// RUN: count-operations < %t.ll | FileCheck %s
// RUN: lli %t.ll
// WHY: test kept: the reduced variable might wrap and change the exit
static volatile unsigned last, trips;

// CHECK: odd_factor: {{.*}}phi=1.
void odd_factor(unsigned n) {
  for (unsigned i = 0; i != n; i++) last = i * 0x40000001u, trips = trips + 1;
}

// CHECK: bounded: {{.*}}phi=1.
void bounded(void) {
  for (unsigned i = 0; i < 3; i++) last = i * 0x40000000u, trips = trips + 1;
}

// The product is zero again after four trips.
// CHECK: comes_full_circle: {{.*}}phi=2.
void comes_full_circle(void) {
  for (unsigned i = 0; i < 5; i++) last = i * 0x40000000u, trips = trips + 1;
}

// CHECK: factor_may_be_zero: {{.*}}phi=2.
void factor_may_be_zero(unsigned n, unsigned k) {
  for (unsigned i = 0; i != n; i++) last = i * k, trips = trips + 1;
}

// The thesis would test -3 * i < -3 * n.
// CHECK: negative_factor: {{.*}}phi=1.
void negative_factor(void) {
  for (int i = 0; i < 10; i++) last = i * -3, trips = trips + 1;
}

int main(void) {
  odd_factor(9), bounded(), comes_full_circle(), factor_may_be_zero(6, 0), negative_factor();
  return trips != 9 + 3 + 5 + 6 + 10 || last != -27u;
}

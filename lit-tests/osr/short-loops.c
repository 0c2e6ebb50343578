// A count that starts anywhere but at zero starts with a division, which one iteration does not repay.
// RUN: %clang -O2 -fno-vectorize -fno-unroll-loops -fno-discard-value-names -Rpass-missed=semel-osr -S -emit-llvm %s \
// RUN:   -o %t.ll 2>&1 | FileCheck %s --check-prefix=WHY
// RUN: FileCheck %s < %t.ll
// RUN: %opt -passes=semel-osr -S %t.ll | FileCheck %s
// RUN: every-pass run %s %t
#define KEPT __attribute__((noinline))
unsigned long total;
KEPT void visit(unsigned long column) { total = total * 31 + column; }

// CHECK-LABEL: @from_anywhere(
// CHECK: counted:
// CHECK: %remainder = phi
// CHECK: .short = urem
// CHECK-NOT: remainder
KEPT unsigned long from_anywhere(unsigned first, unsigned n, unsigned width) {
  unsigned long last = 7;
  for (unsigned long i = first; i < (unsigned long)first + n; i++) visit(last = i % width);
  return last;
}

// CHECK-LABEL: @from_zero(
// CHECK-NOT: urem
KEPT void from_zero(unsigned n, unsigned width) {
  for (unsigned i = 0; i < n; i++) visit(i % width);
}

// CHECK-LABEL: @surely_long(
// CHECK-NOT: .short
KEPT void surely_long(unsigned first, unsigned width) {
  for (unsigned long i = first; i < first + 100ul; i++) visit(i % width);
}

// CHECK-LABEL: @probe(
// CHECK-NOT: remainder
// WHY: division kept: starting to count takes a division, and the loop may end too soon
KEPT unsigned long probe(const char *taken, unsigned hash, unsigned width) {
  for (unsigned long i = hash; i < hash + 1000ul; i++)
    if (!taken[i % width]) return i;
  return 0;
}

// CHECK-LABEL: @main(
int main(void) {
  for (volatile unsigned n = 0; n < 6; n++)
    for (volatile unsigned first = 0; first < 9; first++) {
      volatile unsigned width = 4;
      unsigned long want = total, last = 7;
      for (volatile unsigned i = first; i < first + n; i++) want = want * 31 + (last = i % width);
      if (from_anywhere(first, n, width) != last || total != want) return 1;
    }
  return 0;
}

// An operand is pinned only where that frees many registers and the pin itself gets one.
// RUN: clang -O2 -fno-unroll-loops -S -emit-llvm %s -o - | %opt -passes=semel-relief -S -o %t.ll
// RUN: FileCheck %s < %t.ll
// RUN: lli %t.ll
#define APART __attribute__((noinline))
#define ARM(k) case k: act(base + 24 * k + 8, next_op()); break;
static volatile long ops, sum, in = 1;
APART int next_op(void) { return ++ops / 2 % 13; }
APART void act(long a, long b) { sum += a * b; }

// CHECK-LABEL: @many(
// CHECK: [[PIN:%.*]] = call i64 asm "", "=r,0"
// CHECK-COUNT-8: add nsw i64 [[PIN]],
APART long many(long base) {
  for (;;) {
    switch (next_op()) {
      ARM(1) ARM(2) ARM(3) ARM(4) ARM(5) ARM(6) ARM(7) ARM(8) ARM(9) ARM(10) ARM(11) ARM(12)
    default: return base;
    }
  }
}

// CHECK-LABEL: @crowded_anyway(
// CHECK-NOT: asm
APART void crowded_anyway(long base) {
  for (long a = in, b = in, c = in, d = in, e = in, f = in, g = in;; in = a, in = b, in = c, in = d, in = e, in = f, in = g) {
    switch (next_op()) {
      ARM(1) ARM(2) ARM(3) ARM(4) ARM(5) ARM(6) ARM(7) ARM(8) ARM(9) ARM(10) ARM(11) ARM(12)
    default: return;
    }
  }
}

int main(void) {
  long expected = 0;
  for (int k = 1; k <= 12; k++) expected += 2 * (1000 + 24 * k + 8) * k;
  ops = 1;
  long base = many(999 + in);
  ops = 1;
  crowded_anyway(base);
  return sum != expected;
}

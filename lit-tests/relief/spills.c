// Judged by the assembly, since the back end would hoist the copies again if their operand were not pinned.
// RUN: clang -O2 -S -emit-llvm %s -o %t.ll
// RUN: llc -O2 < %t.ll | FileCheck %s --check-prefix=PLAIN
// RUN: %opt -passes=semel-relief %t.ll | llc -O2 | FileCheck %s --implicit-check-not=Spill
// RUN: env SEMEL_OPTIONS=none,relief %clang -O2 -S %s -o - | FileCheck %s --implicit-check-not=Spill
// RUN: env SEMEL_OPTIONS=none,relief %clang -O2 -g -S %s -o - | FileCheck %s --implicit-check-not=Spill
// RUN: env SEMEL_OPTIONS=none,relief %clang -O2 --target=aarch64-linux-gnu -S %s -o - | FileCheck %s --check-prefix=ARM
// PLAIN-COUNT-7: Spill
// CHECK: hoisted_invariants_spill:
// CHECK: leaq 296(
// ARM: Loop Header
// ARM: add x{{[0-9]+}}, x{{[0-9]+}}, #
int next_op(void);
void act(long, long);
void hoisted_invariants_spill(long base) {
  for (;;) {
    switch (next_op()) {
#define ARM(k) case k: act(base + 24 * k + 8, next_op()); break;
      ARM(1) ARM(2) ARM(3) ARM(4) ARM(5) ARM(6) ARM(7) ARM(8) ARM(9) ARM(10) ARM(11) ARM(12)
    default: return;
    }
  }
}

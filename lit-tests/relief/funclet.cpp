// LLVM 19 deletes a Windows exception handler that holds an `asm` without a funclet, so nothing is pinned there.
// RUN: clang++ -O2 --target=x86_64-pc-windows-msvc -fexceptions -S -emit-llvm %s -o - | %opt -passes=semel-relief -S \
// RUN:   | FileCheck %s --implicit-check-not=' asm '
// CHECK: catchpad
// CHECK: switch
// CHECK: add nsw i64
int next_op();
void act(long long, long long);
#define ARM(k) case k: act(base + 24 * k + 8, next_op()); break;
void handler(long long base) {
  try {
    next_op();
  } catch (...) {
    for (;;) {
      switch (next_op()) {
        ARM(1) ARM(2) ARM(3) ARM(4) ARM(5) ARM(6) ARM(7) ARM(8) ARM(9) ARM(10) ARM(11) ARM(12)
      default: return;
      }
    }
  }
}

// What LLVM leaves at -O2.
// RUN: clang -O2 -fno-discard-value-names -S -emit-llvm %s -o %t.ll
// RUN: FileCheck %s --check-prefix=LEFT < %t.ll
// RUN: %opt -passes=semel-vdcm -S %t.ll | FileCheck %s --implicit-check-not=' load '
// RUN: env SEMEL_OPTIONS=none,vdcm %clang -O2 -fno-discard-value-names -S -emit-llvm %s -o - \
// RUN:   | FileCheck %s --check-prefix=PIPELINE
// RUN: env SEMEL_OPTIONS=none,vdcm %clang -O2 -DMAIN %s -o %t && %t

void drain(void);
void refill(void);

// CHECK-LABEL: @reload_missing_on_two_edges(
// CHECK: load
// CHECK: call void @drain
// CHECK-NEXT: load
// CHECK: call void @refill
// CHECK-NEXT: load
// LEFT-LABEL: @reload_missing_on_two_edges(
// LEFT: load
// LEFT: load
// LEFT-NEXT: ret
// PIPELINE-LABEL: @reload_missing_on_two_edges(
// PIPELINE: phi
// PIPELINE-NEXT: ret
__attribute__((noinline)) long reload_missing_on_two_edges(long *level, long low, long high) {
  long v = *level;
  if (v > high)
    drain();
  else if (v < low)
    refill();
  return *level;
}

// One load on one path, and two on the other.
// CHECK-LABEL: @heap_child_reload(
// CHECK: load
// CHECK: br label
// CHECK-COUNT-2: load
// CHECK: br label
// LEFT-LABEL: @heap_child_reload(
// LEFT: load
// LEFT: load
// LEFT: load
// LEFT-NEXT: ret
// PIPELINE-LABEL: @heap_child_reload(
// PIPELINE: store
// PIPELINE-NEXT: ret
__attribute__((noinline)) long heap_child_reload(const long *heap, long child, long last, long *restrict chosen) {
  if (child < last && heap[child + 1] < heap[child])
    child++;
  *chosen = child;
  return heap[child];
}

#ifdef MAIN
static long tank;
__attribute__((weak)) void drain(void) { tank -= 10; }
__attribute__((weak)) void refill(void) { tank += 100; }

int main(void) {
  static const long levels[][2] = {{1, 101}, {5, 5}, {19, 9}}, heap[] = {4, 2, 6, 1};
  static const long least[] = {1, 1, 3, 3};
  for (volatile int n = 0; n < 3; n++) {
    tank = levels[n][0];
    if (reload_missing_on_two_edges(&tank, 3, 8) != levels[n][1])
      return 1;
  }
  for (volatile long child = 0; child < 4; child++) {
    long chosen;
    if (heap_child_reload(heap, child, 3, &chosen) != heap[least[child]] || chosen != least[child])
      return 2;
  }
}
#endif

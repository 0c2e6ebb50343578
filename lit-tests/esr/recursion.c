// A function that may be deep in a recursion gets no buffers, since each frame would hold them.
// RUN: %clang %if llvm-19 %{ -O3 %} %else %{ -O2 %} -S -emit-llvm -fno-discard-value-names -o - %s | FileCheck %s
#define ROWS \
  for (long j = 1; j < h - 1; j++) \
    for (long i = 0; i < w; i++) o[j * w + i] = 1 / a[(j - 1) * w + i] + 1 / a[j * w + i] + 1 / a[(j + 1) * w + i]
#define KERNEL(name, ...) __attribute__((noinline)) void name(long w, long h, double *a, double *o, __VA_ARGS__)

void report(long);
KERNEL(visit, int depth);

// CHECK-LABEL: define {{.*}} @calls_out(
// CHECK: %esr.buffers{{.*}} = alloca
KERNEL(calls_out, int unused) {
  report(w);
  ROWS;
}

// CHECK-LABEL: define {{.*}} @mutual(
// CHECK-NOT: alloca
KERNEL(mutual, int depth) {
  if (depth > 0) visit(w, h, a, o, depth - 1);
  ROWS;
}

KERNEL(visit, int depth) {
  mutual(w, h, a, o, depth);
  o[0] += 1;
}

KERNEL(through_a_pointer, void (*next)(void)) {
  next();
  ROWS;
}

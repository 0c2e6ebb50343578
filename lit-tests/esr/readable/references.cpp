// A load through a reference leaves its guard. One through a pointer, which may be null, does not.
// RUN: each-way %t %clangxx %s
// RUN: %clangxx -O2 -march=x86-64-v3 -S -o /dev/null -Rpass=semel-esr %s 2>&1 | FileCheck %s
// RUN: %clangxx -O2 -march=x86-64-v3 -S -o /dev/null -Rpass=semel-esr -fsanitize=address %s 2>&1 \
// RUN:   | FileCheck %s --check-prefix=SANITISED --allow-empty
// SANITISED-NOT: hoisted loads
#include <cassert>

struct Options {
  float gain;
};

__attribute__((noinline)) void by_reference(int n, const float *a, float *x, const Options &options) {
  // CHECK: references.cpp:[[#@LINE+1]]:{{.*}} prepared the loop: hoisted loads
  for (int i = 0; i < n; i++)
    if (a[i] > 1) x[i] = a[i] * options.gain;
}

// CHECK-NOT: hoisted loads
__attribute__((noinline)) void by_pointer(int n, const float *a, float *x, const Options *options) {
  for (int i = 0; i < n; i++)
    if (a[i] > 1) x[i] = a[i] * options->gain;
}

int main() {
  static float a[64];
  static Options x[64];
  by_pointer(64, a, &x->gain, nullptr);
  for (int i = 0; i < 64; i++) a[i] = 2, x[i].gain = 3;
  // The loop changes the gain on its way.
  by_reference(64, a, &x->gain, x[20]);
  for (int i = 0; i < 64; i++) assert(x[i].gain == (i <= 20 ? 6 : 12));
}

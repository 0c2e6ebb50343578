// Helpers that LLVM leaves as calls are inlined on trial. The threshold makes small ones stay, as large ones do.
// RUN: stencils --overlap --errors clang++ -O2 -mllvm -inline-threshold=-100 %s | FileCheck %s
#include "../Inputs/stencil.h"

struct Flux {
  T mass, momentum, energy;
};
inline T speed(T left, T right) { return exp(left * right); }
#define FLUX \
  { \
    T fastest = speed(p[0], p[1]); \
    return {fastest * p[0], fastest * p[1], fastest - p[0] * p[1]}; \
  }
#define BALANCE(flux) \
  for (int i = 1; i < n - 1; i++) { \
    const Flux west = flux(a + i - 1), east = flux(a + i); \
    x[i] = (east.mass - west.mass) * (east.momentum - west.momentum) + east.energy - west.energy; \
  }

static Flux nested(const T *p) FLUX
// CHECK: inlined.cpp:[[#@LINE+2]]:{{.*}} prepared the loop: inlined its helpers
// EXPECT struct_from_nested_helpers: exp 2 -> 1
STENCIL(struct_from_nested_helpers) { BALANCE(nested) }

// The author forbids it.
__attribute__((noinline)) static Flux kept_apart(const T *p) FLUX
// CHECK-NOT: inlined.cpp:[[#@LINE+2]]:{{.*}} inlined
// EXPECT not_to_be_inlined: exp unchanged
STENCIL(not_to_be_inlined) { BALANCE(kept_apart) }

// The linker may choose another definition.
__attribute__((weak, visibility("hidden"))) Flux replaceable(const T *p) FLUX
// EXPECT weak_definition: exp unchanged
STENCIL(weak_definition) { BALANCE(replaceable) }

// A pure helper that must stay a call is reused as a whole.
__attribute__((noinline)) static T ratio(T p, T q) { return (p - q) / (p + q) / (p * q + 1); }
// EXPECT pure_as_a_whole: fdiv 4 -> 2
STENCIL(pure_as_a_whole) {
  for (int i = 1; i < n - 1; i++) x[i] = ratio(a[i], a[i + 1]) - ratio(a[i - 1], a[i]);
}

// The last iteration's temporary is seen after the loop.
// EXPECT result_outlives_the_loop: exp 2 -> 1
STENCIL(result_outlives_the_loop) {
  Flux east{};
  for (int i = 1; i < n - 1; i++) east = nested(a + i), x[i] = east.mass - nested(a + i - 1).mass;
  if (n) y[0] = east.energy;
}

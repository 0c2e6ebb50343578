// All the buffers of a function together stay within `stack=`, and none is on the heap. The slack is for spills.
// RUN: %clang -O3 -S -o - -Werror -Wframe-larger-than=66560 %s | FileCheck %s --implicit-check-not=alloc
// RUN: not %clang -O3 -S -o /dev/null -Werror -Wframe-larger-than=5120 %s 2>&1 | FileCheck %s --check-prefix=LARGE --implicit-check-not="in 'recursive'"
// RUN: env SEMEL_OPTIONS='esr<stack=4096>' %clang -O3 -S -o /dev/null -Werror -Wframe-larger-than=5120 %s
// RUN: env SEMEL_OPTIONS='esr<no-rows>' %clang -O3 -S -o /dev/null -Werror -Wframe-larger-than=1024 %s
// The frame's size is the whole story only if every allocation has a constant size.
// RUN: %clang -O3 -S -emit-llvm -o - %s | not grep 'alloca .*, i[0-9]* %%'
// RUN: stencils --rank 2 clang -O3 %s
// CHECK: three_nests:
// LARGE: stack frame size {{.*}} in 'three_nests'
#include "Inputs/stencil.h"

#define SWEEP(out, f, in) \
  for (int j = 1; j < m; j++) \
    for (int i = 1; i < n; i++) out[j * n + i] = f(in[j * n + i]) - f(in[(j - 1) * n + i]) * f(in[j * n + i - 1]);

// EXPECT three_nests: exp 3 -> 1, sin 3 -> 1, cos 3 -> 1
STENCIL(three_nests) {
  SWEEP(x, exp, a)
  SWEEP(y, sin, x)
  SWEEP(x, cos, y)
}

// A deep recursion would multiply the buffers.
// EXPECT recursive: cos 6 -> 4
STENCIL(recursive) {
  if (l > 0) recursive(n, m, l - 1, b, a, y, x);
  SWEEP(x, cos, a)
}

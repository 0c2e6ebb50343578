// Protected parentheses, which are Fortran's too, hold under -ffast-math. What is inside them may still recur.
// RUN: stencils --tolerance 1e-12 clang -O3 -ffast-math -fprotect-parens %s
#include "../Inputs/stencil.h"

T large = 0x1p50;

// Adding the large number and taking it away rounds to quarters.
// EXPECT rounded: fdiv 3 -> 1
RESTRICTED(rounded) {
#define QUARTERS(i) ((a[i] / b[i] + large) - large)
  for (int i = 1; i < n - 1; i++) x[i] = QUARTERS(i - 1) + QUARTERS(i) + QUARTERS(i + 1);
}

// Work under a condition that may be rare is never made eager. The inputs are spread evenly over 0.5 to 1.5.
// RUN: stencils --errors clang -O3 %s
#include "../Inputs/stencil.h"

// EXPECT rarely_needed: exp <= 0.2
RESTRICTED(rarely_needed) {
  for (int i = 1; i < n - 1; i++)
    if (b[i] > 1.47) x[i] = exp(a[i + 1]) - 2 * exp(a[i]) + exp(a[i - 1]);
}

// The whole branch recurs, and stays a branch.
// EXPECT branch_inside_the_value: sin <= 0.2, cos 2 -> 1
RESTRICTED(branch_inside_the_value) {
#define F(i) cos(a[i] > 1.47 ? sin(b[i]) : b[i])
  for (int i = 1; i < n; i++) x[i] = F(i) - F(i - 1);
}

// EXPECT beside_a_branch: sin <= 0.1, cos 2 -> 1
RESTRICTED(beside_a_branch) {
  for (int i = 1; i < n; i++) {
    x[i] = cos(a[i]) - cos(a[i - 1]);
    if (b[i] > 1.47) y[i] = sin(b[i]);
  }
}

// The tests keep the loads inside the array.
RESTRICTED(guarded_loads) {
  for (int i = 0; i < n; i++) x[i] = (i + 1 < n ? cos(a[i + 1]) : 0) - cos(a[i]) + (i > 0 ? cos(a[i - 1]) : 0);
}

// The tests keep the divisions from trapping.
RESTRICTED(guarded_divisions) {
#define QUOTIENT(i) ((int)(a[i] > 1) ? 1000 / ((a[i] > 1) * (1 + (b[i] > 1) + 2 * (b[i] > 1.2))) : 0)
  for (int i = 1; i < n; i++) x[i] = QUOTIENT(i) - QUOTIENT(i - 1);
}

// LLVM moves the later load of a[i], and its product, into both arms.
// EXPECT also_used_in_the_branch: cos 2 -> 1
RESTRICTED(also_used_in_the_branch) {
  for (int i = 1; i < n; i++) {
    if (b[i] > 1.2) y[i] = sin(a[i] * b[i]);
    x[i] = cos(a[i] * b[i]) - cos(a[i - 1] * b[i - 1]);
  }
}

// An index that a test keeps inside the array.
// RUN: stencils --overlap clang -O3 %s
#include "Inputs/stencil.h"

// EXPECT edge_chosen_by_a_test: exp 2 -> 1
STENCIL(edge_chosen_by_a_test) {
  for (int i = 0; i < n; i++) x[i] = exp(a[i]) - exp(a[i == 0 ? 0 : i - 1]);
}

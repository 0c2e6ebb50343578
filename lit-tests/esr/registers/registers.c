// With too few registers for all that recurs, the values that save the most for their registers are carried.
// RUN: stencils --prefix NONE --settings 'esr<no-rows;registers=0>' clang -O3 -fno-math-errno -fno-vectorize %s
// RUN: stencils --prefix FOUR --settings 'esr<no-rows;registers=4>' clang -O3 -fno-math-errno -fno-vectorize %s
// RUN: stencils --prefix MANY --settings 'esr<no-rows;registers=12>' clang -O3 -fno-math-errno -fno-vectorize %s
#include "../Inputs/stencil.h"

// NONE costlier_first: exp 2, fdiv 2
// FOUR costlier_first: exp 1, fdiv 2
// MANY costlier_first: exp 1, fdiv 1
RESTRICTED(costlier_first) {
  for (int i = 0; i < n - 3; i++) x[i] = 1 / b[i + 3] - 1 / b[i] + exp(a[i + 3]) - exp(a[i]);
}

// Two values at a short distance are worth more than one of the same cost at a long one.
// NONE two_near_before_one_far: cos 6
// FOUR two_near_before_one_far: cos 4
// MANY two_near_before_one_far: cos 3
RESTRICTED(two_near_before_one_far) {
  for (int i = 0; i < n - 3; i++) x[i] = cos(y[i + 3]) - cos(y[i]) + cos(a[i + 1]) - cos(a[i]) + cos(b[i + 1]) - cos(b[i]);
}

// The inner group is nested in the outer one, and they share temporaries: 3 and 2, not 3 and 3.
// NONE nested_groups: sin 3, exp 2
// MANY nested_groups: sin 1, exp 1
RESTRICTED(nested_groups) {
  for (int k = 1; k < n - 1; k++) {
    y[k] = sin(a[k]);
    x[k] = exp(b[k + 1] * sin(a[k + 1])) - exp(b[k - 1] * sin(a[k - 1]));
  }
}

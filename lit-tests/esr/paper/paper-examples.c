// The worked examples of Cooper, Eckhardt and Kennedy, "Redundancy Elimination Revisited", section 3.
// RUN: stencils --settings 'esr<force;no-reassoc;no-rows>' clang -O3 -fno-math-errno -fno-vectorize -ffp-contract=off %s
#include "../Inputs/stencil.h"

// EXPECT equal_three_iterations_apart: sqrt 2 -> 1, load 1
RESTRICTED(equal_three_iterations_apart) {
  for (int i = 0; i < n - 3; i++) x[i] = sqrt(a[i + 3]) - sqrt(a[i]);
}

// The two sums are of the same arrays, but no one distance takes the first to the second.
// EXPECT no_common_distance: fadd 3 -> 3
RESTRICTED(no_common_distance) {
  for (int i = 0; i < n - 2; i++) x[i] = (a[i] + b[i + 1]) - (b[i + 2] + a[i + 2]);
}

// EXPECT common_distance: fadd 3 -> 2
RESTRICTED(common_distance) {
  for (int i = 0; i < n - 3; i++) x[i] = (a[i] + b[i + 1]) - (b[i + 3] + a[i + 2]);
}

// EXPECT sum_equals_double: sqrt 2 -> 1
RESTRICTED(sum_equals_double) {
  for (int i = 0; i < n - 3; i++) x[i] = sqrt(a[i] + a[i]) - sqrt(2 * a[i + 3]);
}

// EXPECT through_scalars: fdiv 2 -> 1, fmul 2 -> 1
RESTRICTED(through_scalars) {
  for (int i = 0; i < n - 3; i++) {
    double p = b[i + 1] * b[i + 1], q = b[i] * b[i];
    x[i] = p / a[i + 3];
    y[i] = q / a[i + 2];
  }
}

// EXPECT scalars_at_another_distance: fdiv 2 -> 2
RESTRICTED(scalars_at_another_distance) {
  for (int i = 0; i < n - 3; i++) {
    double p = b[i + 2] * b[i + 2], q = b[i] * b[i];
    x[i] = p / a[i + 3];
    y[i] = q / a[i + 2];
  }
}

// The small group is nested in the large one, and also stands alone.
HELPER void overlapping(int n, const T *restrict a, const T *restrict b, const T *restrict c, const T *restrict d,
                        T *restrict x, T *restrict f) {
  for (int k = 1; k < n - 1; k++) {
    double p = (a[k + 1] - b[k + 1]) * (c[k + 1] * d[k + 1]);
    double q = (a[k - 1] - b[k - 1]) * (c[k - 1] * d[k - 1]);
    x[k] = c[k] * d[k];
    f[k] = p - q;
  }
}

// EXPECT overlapping_groups: fmul 5 -> 2, fadd 2, load 4
STENCIL(overlapping_groups) { overlapping(n, a, b, b, a, x, y); }

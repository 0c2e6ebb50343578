// Loops that LLVM leaves redundant.
// RUN: stencils --channels 3 --settings 'esr<force;no-rows>' clang -O3 %s
#include "../Inputs/stencil.h"

HELPER void box(double *restrict out, const double *restrict img, int w, int y) {
#define AT(dy, dx) img[(y + (dy)) * w + x + (dx)]
  for (int x = 1; x < w - 1; x++)
    out[x] = AT(-1, -1) + AT(-1, 0) + AT(-1, 1) + AT(0, -1) + AT(0, 0) + AT(0, 1) + AT(1, -1) + AT(1, 0) + AT(1, 1);
}

// The sum keeps its order.
// EXPECT box_3x3_flat_index: load 3, fadd 8 -> 8
STENCIL(box_3x3_flat_index) { box(x, a, n, m); }

// EXPECT quotient_from_previous_iteration: fdiv 2 -> 1, vectorised
RESTRICTED(quotient_from_previous_iteration) {
  for (long i = 0; i < n; i++) x[i] = a[i + 1] / b[i + 1] - a[i] / b[i];
}

// The first store comes before the loads of the quotient that is carried.
HELPER void spread(float *restrict lo, float *restrict hi, const float *restrict p, const float *restrict q, long n) {
  for (long k = 0; k < n; k++) {
    lo[k] -= p[k] / q[k];
    hi[k] += p[k + 1] / q[k + 1];
  }
}

// EXPECT store_between_carried_loads: fdiv 2 -> 1, vectorised
STENCIL(store_between_carried_loads) { spread((float *)x, (float *)y, (const float *)a, (const float *)b, n); }

// x[i + 1] and x[i + 2] have just been stored.
// EXPECT back_substitution_two_bands: load 3
RESTRICTED(back_substitution_two_bands) {
  for (long i = n - 3L; i >= 0; i--) x[i] = x[i] - a[i] * x[i + 1] - b[i] * x[i + 2];
}

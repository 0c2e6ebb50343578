// The three diagonals of an implicit step of radiative heat conduction. The first and last rows are set inside the loop.
// kernel: type=f64 size=1500x1x1 fp=exact overlap=yes
#include <math.h>

static double conductance(const double *t, const double *x, int face) {
  return pow(0.5 * (t[face] + t[face + 1]), 2.5) / (2 + x[face + 1] - x[face]);
}

void run(int n, int m, int l, const double *t, const double *x, const void *c, double *lower, double *diagonal, double *upper) {
#ifdef BY_HAND
  double west = 0;
#endif
  for (int i = 0; i < n; i++) {
#ifndef BY_HAND
    double west = i == 0 ? 0 : conductance(t, x, i - 1);
#endif
    double east = i == n - 1 ? 0 : conductance(t, x, i);
    lower[i] = -west;
    upper[i] = -east;
    diagonal[i] = 1 + west + east;
#ifdef BY_HAND
    west = east;
#endif
  }
}

// A table of the running integral of a damped wave by Simpson's rule. Each panel evaluates the integrand at both its ends.
// kernel: type=f64 size=1000x1x1 fp=exact
#include <math.h>

static double integrand(double t, double damping) { return exp(-damping * t) * cos(3 * t); }

void run(int panels, int m, int l, const double *parameters, const void *b, const void *c, double *table, void *y, void *z) {
  if (panels == 0) return;
  const double damping = parameters[0], from = 0.25, h = 5.0 / panels;
  double total = 0;
#ifdef BY_HAND
  double left = integrand(from, damping);
#endif
  for (int k = 0; k < panels; ++k) {
    double t0 = from + k * h, t1 = from + (k + 1) * h;
#ifdef BY_HAND
    double right = integrand(t1, damping);
    total += h / 6 * (left + 4 * integrand((t0 + t1) / 2, damping) + right);
    left = right;
#else
    total += h / 6 * (integrand(t0, damping) + 4 * integrand((t0 + t1) / 2, damping) + integrand(t1, damping));
#endif
    table[k] = total;
  }
}

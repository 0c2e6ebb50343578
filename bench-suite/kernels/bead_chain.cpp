// Forces on a chain of beads in the plane. Each bead sums the pull towards either neighbour, so each spring is worked out twice.
// kernel: type=f64 size=1500x1x1 fp=exact overlap=yes
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <vector>

extern "C" void run(int n, int, int, const double *x, const double *y, const void *, double *fx, double *fy, void *) {
  const double stiffness = 40, rest = 0.3;
  const std::size_t beads = n;
#ifdef BY_HAND
  std::vector<double> tension(beads);
  for (std::size_t i = 0; i + 1 < beads; ++i) {
    const double dx = x[i + 1] - x[i], dy = y[i + 1] - y[i], r = __builtin_elementwise_sqrt(dx * dx + dy * dy);
    tension[i] = stiffness * (r - rest) / r;
  }
  for (std::size_t i = 1; i + 1 < beads; ++i) {
    fx[i] = tension[i - 1] * (x[i - 1] - x[i]) + tension[i] * (x[i + 1] - x[i]);
    fy[i] = tension[i - 1] * (y[i - 1] - y[i]) + tension[i] * (y[i + 1] - y[i]);
  }
#else
  for (std::size_t i = 1; i + 1 < beads; ++i) {
    double sx = 0, sy = 0;
    for (std::size_t j : {i - 1, i + 1}) {
      const double dx = x[j] - x[i], dy = y[j] - y[i], r = std::sqrt(dx * dx + dy * dy);
      sx += stiffness * (r - rest) / r * dx;
      sy += stiffness * (r - rest) / r * dy;
    }
    fx[i] = sx, fy[i] = sy;
  }
#endif
}

// Unsaturated flow in soil on a 3-D grid class: the conductivity of each cell, an exponential, is needed by seven cells.
// kernel: type=f64 size=40x24x16 fp=exact overlap=yes
#include <cmath>
#include <vector>

class Field {
public:
  Field(double *values, int nx, int ny, int nz) : values_(values), nx_(nx), ny_(ny), nz_(nz) {}
  double operator()(int i, int j, int k) const { return values_[i + nx_ * (j + ny_ * k)]; }
  double &operator()(int i, int j, int k) { return values_[i + nx_ * (j + ny_ * k)]; }
  int nx() const { return nx_; }
  int ny() const { return ny_; }
  int nz() const { return nz_; }

private:
  double *values_;
  int nx_, ny_, nz_;
};

__attribute__((noinline)) void infiltrate(const Field &head, Field &rate, double alpha) {
#ifdef BY_HAND
  const int nx = head.nx(), ny = head.ny();
  std::vector<double> planes(3 * nx * ny);
  Field ring(planes.data(), nx, ny, 3);
  const auto conductivity = [&](int i, int j, int k) { return ring(i, j, k % 3); };
  const auto fill = [&](int k) {
    for (int j = 0; j < ny; ++j)
      for (int i = 0; i < nx; ++i) ring(i, j, k % 3) = std::exp(-alpha * head(i, j, k));
  };
  if (head.nz() >= 3) fill(0), fill(1);
#else
  const auto conductivity = [&](int i, int j, int k) { return std::exp(-alpha * head(i, j, k)); };
#endif
  for (int k = 1; k < head.nz() - 1; ++k) {
#ifdef BY_HAND
    fill(k + 1);
#endif
    for (int j = 1; j < head.ny() - 1; ++j)
      for (int i = 1; i < head.nx() - 1; ++i) {
        const double own = conductivity(i, j, k), h = head(i, j, k);
        const auto from = [&](int a, int b, int c) { return 0.5 * (own + conductivity(a, b, c)) * (head(a, b, c) - h); };
        rate(i, j, k) = from(i - 1, j, k) + from(i + 1, j, k) + from(i, j - 1, k) + from(i, j + 1, k) +
                        from(i, j, k - 1) + from(i, j, k + 1);
      }
  }
}

extern "C" void run(int n, int m, int l, double *head, const void *, const void *, double *rate, void *, void *) {
  Field out(rate, n, m, l);
  infiltrate(Field(head, n, m, l), out, 0.8);
}

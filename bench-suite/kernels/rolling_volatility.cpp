// Realised volatility of a price series over a window of eight returns: each logarithm is taken eight times.
// kernel: type=f64 size=2000x1x1 fp=exact
#include <cmath>
#include <cstddef>
#include <vector>

constexpr std::size_t window = 8;

extern "C" void run(int n, int, int, const double *price, const void *, const void *, double *volatility, void *, void *) {
  const std::size_t days = n;
#ifdef BY_HAND
  std::vector<double> returns(days);
  for (std::size_t t = 1; t < days; ++t) returns[t] = std::log(price[t] / price[t - 1]);
#endif
  for (std::size_t t = window; t < days; ++t) {
    double squares = 0;
    for (std::size_t lag = 0; lag < window; ++lag) {
#ifdef BY_HAND
      const double r = returns[t - lag];
#else
      const double r = std::log(price[t - lag] / price[t - lag - 1]);
#endif
      squares += r * r;
    }
    volatility[t] = std::sqrt(252 * squares / window);
  }
}

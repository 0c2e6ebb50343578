// Shallow-water equations with a local Lax-Friedrichs flux, on an array of structs with overloaded operators.
// kernel: type=f64 size=2000x1x1 channels=3 fp=exact overlap=yes
#include <algorithm>
#include <cmath>
#include <cstddef>

struct State {
  double h, hu, hv;
};

namespace {
constexpr double gravity = 9.81;

State operator+(const State &a, const State &b) { return {a.h + b.h, a.hu + b.hu, a.hv + b.hv}; }
State operator-(const State &a, const State &b) { return {a.h - b.h, a.hu - b.hu, a.hv - b.hv}; }
State operator*(double s, const State &a) { return {s * a.h, s * a.hu, s * a.hv}; }

inline State physical_flux(const State &q) {
  const double u = q.hu / q.h;
  return {q.hu, q.hu * u + 0.5 * gravity * q.h * q.h, q.hv * u};
}

inline double wave_speed(const State &q) { return std::abs(q.hu / q.h) + std::sqrt(gravity * std::abs(q.h)); }

inline State numerical_flux(const State &left, const State &right) {
  const double speed = std::max(wave_speed(left), wave_speed(right));
  return 0.5 * (physical_flux(left) + physical_flux(right) - speed * (right - left));
}
} // namespace

extern "C" void run(int n, int, int, const State *q, const void *, const void *, State *next, void *, void *) {
  const std::size_t cells = n;
  const double dt_dx = 0.02;
#ifdef BY_HAND
  if (cells < 3) return;
  State in = numerical_flux(q[0], q[1]), flux = physical_flux(q[1]);
  double speed = wave_speed(q[1]);
  for (std::size_t i = 1; i + 1 < cells; ++i) {
    const State flux_right = physical_flux(q[i + 1]);
    const double speed_right = wave_speed(q[i + 1]);
    const State out = 0.5 * (flux + flux_right - std::max(speed, speed_right) * (q[i + 1] - q[i]));
    next[i] = q[i] - dt_dx * (out - in);
    in = out, flux = flux_right, speed = speed_right;
  }
#else
  for (std::size_t i = 1; i + 1 < cells; ++i)
    next[i] = q[i] - dt_dx * (numerical_flux(q[i], q[i + 1]) - numerical_flux(q[i - 1], q[i]));
#endif
}

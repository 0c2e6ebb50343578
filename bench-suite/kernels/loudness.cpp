// Mean level in decibels over a sliding window of six samples, by standard algorithms on iterators.
// kernel: type=f32 size=2000x1x1 fp=exact
#include <cmath>
#include <numeric>
#include <vector>

static float decibels(float sample) { return 20 * std::log10(std::fabs(sample) + 1e-6f); }

extern "C" void run(int n, int, int, const float *samples, const void *, const void *, float *level, void *, void *) {
  constexpr int window = 6;
  if (n < window) return;
#ifdef BY_HAND
  std::vector<float> levels(n);
  for (int i = 0; i < n; ++i) levels[i] = decibels(samples[i]);
  for (int i = 0; i + window <= n; ++i) level[i] = std::accumulate(&levels[i], &levels[i] + window, 0.0f) / window;
#else
  for (const float *first = samples, *last = samples + n - window; first <= last; ++first)
    *level++ = std::accumulate(first, first + window, 0.0f, [](float sum, float s) { return sum + decibels(s); }) / window;
#endif
}

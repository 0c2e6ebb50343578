// One step of total-variation denoising: the divergence of the normalised gradient, with indices clamped at the border.
// kernel: type=f32 size=640x100x1 fp=exact overlap=yes
#include <algorithm>
#include <cmath>
#include <vector>

namespace {
struct Vec2 {
  float x, y;
};

Vec2 direction(float here, float right, float below) {
  const float gx = right - here, gy = below - here;
  const float length = std::sqrt(gx * gx + gy * gy + 1e-2f);
  return {gx / length, gy / length};
}
} // namespace

extern "C" void run(int cols, int rows, int, const float *u, const float *noisy, const void *, float *next, void *, void *) {
  const float tau = 0.02f, lambda = 0.5f;
#ifdef BY_HAND
  if (cols < 2) return;
  std::vector<float> px(cols), py(cols), above(cols);
  for (int r = 0; r < rows; ++r) {
    const float *row = u + r * cols, *below = u + std::min(r + 1, rows - 1) * cols;
    const auto fill = [&](int c, int right) {
      const Vec2 p = direction(row[c], row[right], below[c]);
      px[c] = p.x, py[c] = p.y;
    };
    for (int c = 0; c < cols - 1; ++c) fill(c, c + 1);
    fill(cols - 1, cols - 1);
    if (r > 0)
      for (int c = 1; c < cols; ++c) {
        const float divergence = px[c] - px[c - 1] + py[c] - above[c];
        next[r * cols + c] = row[c] + tau * (divergence - lambda * (row[c] - noisy[r * cols + c]));
      }
    above.swap(py);
  }
#else
  const auto normal = [=](int r, int c) {
    return direction(u[r * cols + c], u[r * cols + std::min(c + 1, cols - 1)], u[std::min(r + 1, rows - 1) * cols + c]);
  };
  for (int r = 1; r < rows; ++r)
    for (int c = 1; c < cols; ++c) {
      const Vec2 p = normal(r, c);
      const float divergence = p.x - normal(r, c - 1).x + p.y - normal(r - 1, c).y;
      next[r * cols + c] = u[r * cols + c] + tau * (divergence - lambda * (u[r * cols + c] - noisy[r * cols + c]));
    }
#endif
}

// Sobel edge strength of an RGBA image's luma, which is worked out afresh for each of the eight neighbours.
// kernel: type=u8 size=640x100x1 channels=4 fp=exact overlap=yes
#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <vector>

struct Rgba {
  std::uint8_t r, g, b, a;
  int luma() const { return (77 * r + 150 * g + 29 * b) >> 8; }
};

extern "C" void run(int width, int height, int, const Rgba *pixels, const void *, const void *, std::uint8_t *edges, void *, void *) {
#ifdef BY_HAND
  std::vector<std::int16_t> store(3 * width);
  std::int16_t *top = store.data(), *mid = top + width, *low = mid + width;
  for (int y = 0; y < height; ++y) {
    std::swap(top, mid), std::swap(mid, low);
    for (int x = 0; x < width; ++x) low[x] = pixels[y * width + x].luma();
    if (y < 2) continue;
    for (int x = 1; x < width - 1; ++x) {
      const std::int16_t gx = top[x + 1] - top[x - 1] + 2 * (mid[x + 1] - mid[x - 1]) + low[x + 1] - low[x - 1];
      const std::int16_t gy = low[x - 1] - top[x - 1] + 2 * (low[x] - top[x]) + low[x + 1] - top[x + 1];
      edges[(y - 1) * width + x] = std::min<std::int16_t>(std::abs(gx) + std::abs(gy), 255);
    }
  }
#else
  for (int y = 1; y < height - 1; ++y)
    for (int x = 1; x < width - 1; ++x) {
      const auto at = [&](int dx, int dy) { return pixels[(y + dy) * width + (x + dx)].luma(); };
      const int gx = at(1, -1) + 2 * at(1, 0) + at(1, 1) - at(-1, -1) - 2 * at(-1, 0) - at(-1, 1);
      const int gy = at(-1, 1) + 2 * at(0, 1) + at(1, 1) - at(-1, -1) - 2 * at(0, -1) - at(1, -1);
      edges[y * width + x] = std::min(std::abs(gx) + std::abs(gy), 255);
    }
#endif
}

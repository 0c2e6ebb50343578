// 3x3 median of a 16-bit image from its three sorted columns: every column is sorted three times.
// The form by hand has fewer operations and is slower: the row buffers cost more than the minima that they save.
// kernel: type=u16 size=1280x100x1 fp=exact overlap=yes expect=level
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

using Pixel = std::uint16_t;

namespace {
Pixel least(Pixel a, Pixel b, Pixel c) { return std::min(std::min(a, b), c); }
Pixel most(Pixel a, Pixel b, Pixel c) { return std::max(std::max(a, b), c); }
Pixel middle(Pixel a, Pixel b, Pixel c) { return std::max(std::min(a, b), std::min(std::max(a, b), c)); }

struct Sorted {
  Pixel low, mid, high;
  Sorted(Pixel a, Pixel b, Pixel c) : low(least(a, b, c)), mid(middle(a, b, c)), high(most(a, b, c)) {}
};
} // namespace

extern "C" void run(int n, int m, int, const Pixel *in, const void *, const void *, Pixel *out, void *, void *) {
  const std::size_t width = n, height = m;
#ifdef BY_HAND
  std::vector<Pixel> low(width), mid(width), high(width);
#endif
  for (std::size_t y = 1; y + 1 < height; ++y) {
    const Pixel *above = in + (y - 1) * width, *row = in + y * width, *below = in + (y + 1) * width;
#ifdef BY_HAND
    for (std::size_t x = 0; x < width; ++x) {
      const Sorted column(above[x], row[x], below[x]);
      low[x] = column.low, mid[x] = column.mid, high[x] = column.high;
    }
    for (std::size_t x = 1; x + 1 < width; ++x)
      out[y * width + x] = middle(most(low[x - 1], low[x], low[x + 1]), middle(mid[x - 1], mid[x], mid[x + 1]),
                                  least(high[x - 1], high[x], high[x + 1]));
#else
    for (std::size_t x = 1; x + 1 < width; ++x) {
      const Sorted a(above[x - 1], row[x - 1], below[x - 1]), b(above[x], row[x], below[x]),
          c(above[x + 1], row[x + 1], below[x + 1]);
      out[y * width + x] = middle(most(a.low, b.low, c.low), middle(a.mid, b.mid, c.mid), least(a.high, b.high, c.high));
    }
#endif
  }
}

// Variance of each 7x7 patch of a 16-bit image, from its sum and its sum of squares. The radius is a template argument.
// kernel: type=u16 size=640x100x1 fp=exact overlap=yes
#include <cstddef>
#include <cstdint>
#include <vector>

template <class T> struct View {
  T *pixels;
  std::ptrdiff_t rows, columns;
  T *operator[](std::ptrdiff_t row) const { return pixels + row * columns; }
};

template <int R> void variance(View<const std::uint16_t> in, View<std::uint16_t> out) {
  constexpr float area = (2 * R + 1) * (2 * R + 1);
  const auto finish = [](int sum, int squares) { return std::uint16_t(int(squares / area - (sum / area) * (sum / area)) >> 8); };
#ifdef BY_HAND
  std::vector<int> sums(in.columns), powers(in.columns);
#endif
  for (auto r = R; r < in.rows - R; ++r) {
#ifdef BY_HAND
    for (int c = 0; c < in.columns; ++c) {
      int sum = 0, squares = 0;
      for (int dr = -R; dr <= R; ++dr) sum += in[r + dr][c], squares += in[r + dr][c] * in[r + dr][c];
      sums[c] = sum, powers[c] = squares;
    }
#endif
    for (auto c = R; c < in.columns - R; ++c) {
      int sum = 0, squares = 0;
#ifdef BY_HAND
      for (int dc = -R; dc <= R; ++dc) sum += sums[c + dc], squares += powers[c + dc];
#else
      for (int dr = -R; dr <= R; ++dr)
        for (int dc = -R; dc <= R; ++dc) {
          const int v = in[r + dr][c + dc];
          sum += v;
          squares += v * v;
        }
#endif
      out[r][c] = finish(sum, squares);
    }
  }
}

extern "C" void run(int n, int m, int, const std::uint16_t *a, const void *, const void *, std::uint16_t *x, void *, void *) {
  variance<3>({a, m, n}, {x, m, n});
}

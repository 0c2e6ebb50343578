// A grid class, and a stencil written with its accessors.
#include "stencil.h"

template <class Index> class Grid {
public:
  Grid(const T *values, int width, int height) : values_(const_cast<T *>(values)), width_(width), height_(height) {}
  T &operator()(Index x, Index y) const { return values_[y * width_ + x]; }
  Index width() const { return width_; }
  Index height() const { return height_; }

private:
  T *values_;
  Index width_, height_;
};

template <class Index> HELPER void gradient(const Grid<Index> &u, const Grid<Index> &out) {
  const auto at = [&](Index x, Index y) { return exp(u(x, y)); };
  for (Index y = 1; y + 1 < u.height(); ++y)
    for (Index x = 1; x + 1 < u.width(); ++x) out(x, y) = at(x + 1, y) - at(x - 1, y) + at(x, y + 1) - at(x, y - 1);
}

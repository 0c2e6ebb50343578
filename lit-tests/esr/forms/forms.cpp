// C++ accessors, containers, iterators and lambdas.
// For LLVM 19 a call that may set errno may change any memory, the members of a class included.
// RUN: stencils --rank 2 --overlap --errors clang++ -std=c++20 -O3 %s
// RUN: stencils --rank 2 --overlap clang++ -std=c++20 -O2 -g %s
#include "../Inputs/stencil.h"
#include <algorithm>
#include <span>
#include <vector>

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

// EXPECT-22 size_t_accessor: exp 4 -> 1
STENCIL(size_t_accessor) { gradient<size_t>({a, n, m}, {x, n, m}); }

// The call may set errno, which is an int, and so for all the compiler knows may change the grid's size.
// EXPECT-22 int_accessor: exp 4 -> 1
STENCIL(int_accessor) { gradient<int>({a, n, m}, {x, n, m}); }

HELPER void differences(const std::vector<T> &in, std::vector<T> &out) {
  for (size_t i = 1; i < in.size(); ++i) out[i] = exp(in[i]) - exp(in[i - 1]);
}

// EXPECT-22 vectors: exp 2 -> 1
STENCIL(vectors) {
  std::vector<T> out(n * m);
  differences({a, a + n * m}, out);
  std::ranges::copy(out, x);
}

using Matrix = std::vector<std::vector<T>>;

HELPER void gradient(const Matrix &u, Matrix &out) {
  for (size_t j = 1; j + 1 < u.size(); ++j)
    for (size_t i = 1; i + 1 < u[j].size(); ++i)
      out[j][i] = exp(u[j][i + 1]) - exp(u[j][i - 1]) + exp(u[j + 1][i]) - exp(u[j - 1][i]);
}

// Each row has a length of its own, so only reuse along it is certain.
// EXPECT-22 vector_of_vectors: exp 4 -> <= 3
STENCIL(vector_of_vectors) {
  Matrix u, out;
  for (int j = 0; j < m; ++j) u.emplace_back(a + j * n, a + (j + 1) * n);
  gradient(u, out = u);
  for (int j = 0; j < m; ++j) std::ranges::copy(out[j], x + j * n);
}

// EXPECT algorithm: exp 2 -> 1
STENCIL(algorithm) {
  const std::span in(a, n * m);
  if (in.empty()) return;
  std::transform(in.begin() + 1, in.end(), in.begin(), x, [](T now, T before) { return exp(now) - exp(before); });
}

// EXPECT standard_clamp: exp 2 -> 1
STENCIL(standard_clamp) {
  const auto at = [=](int i) { return exp(a[std::clamp(i, 0, n * m - 1)]); };
  for (int i = 0; i < n * m; ++i) x[i] = at(i + 1) - at(i - 1);
}

// A check that fails does so for the same index, after the same stores, as in the source.
// RUN: each-way %t %clangxx %s
// RUN: %clangxx -O2 -S -o /dev/null -Rpass=semel-esr %s 2>&1 %if llvm-22 %{ | FileCheck %s %}
#include <cassert>
#include <cmath>
#include <cstring>
#include <initializer_list>

template <class T> struct View {
  T *data;
  unsigned long size;
  T &at(unsigned long p) const {
    if (p >= size) throw p;
    return data[p];
  }
};

__attribute__((noinline)) void rows(int n, int m, const View<double> &a, const View<double> &x) {
  for (int j = 1; j < m; j++)
    // CHECK: failing.cpp:[[#@LINE+1]]:{{.*}} made its checks before the nest
    for (int i = 0; i < n; i++) x.at(j * n + i) = exp(a.at(j * n + i)) - exp(a.at(j * n + i - n));
}

// The counter wraps, and so passes through values that neither end of the loop has.
__attribute__((noinline)) void wrapping(int n, unsigned first, const View<double> &a, double *x) {
  for (int i = 0; i < n; i++) x[i] = exp(a.at(first + i * 0x40000000u)) - exp(a.at(first + i * 0x40000000u + 1));
}

// A store of a byte may change the size.
__attribute__((noinline)) void bytes(int n, const View<unsigned char> &a, const View<unsigned char> &x) {
  // CHECK: failing.cpp:[[#@LINE+1]]:{{.*}} made its checks before each row
  for (int i = 1; i < n; i++) x.at(i) = a.at(i) - a.at(i - 1);
}

template <class F> long failure(F run) {
  try {
    run();
  } catch (unsigned long index) {
    return index;
  }
  return -1;
}

int main() {
  const int n = 40, m = 5;
  static double a[n * m], x[n * m];
  for (int p = 0; p < n * m; p++) a[p] = p / 100.;
  for (int size : {n * m, n * m - 1, 3 * n + 7, n}) {
    memset(x, 0, sizeof x);
    assert(failure([&] { rows(n, m, {a, 1ul * size}, {x, n * m}); }) == (size == n * m ? -1 : size));
    for (int p = n; p < n * m; p++) assert(x[p] == (p < size ? exp(a[p]) - exp(a[p - n]) : 0));
  }
  assert(failure([&] { wrapping(21, 3, {a, n}, x); }) == 0x40000003);

  // The first store makes the input's size zero.
  static unsigned char zeros[100];
  static View<unsigned char> views[8] = {{zeros, 100}};
  assert(failure([&] { bytes(60, views[0], {(unsigned char *)&views[0].size - 1, 100}); }) == 2);
}

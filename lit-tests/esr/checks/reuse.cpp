// Checks are made before the nest, or before each row, and what they guard is then reused.
// REQUIRES: llvm-22
// RUN: stencils --rank 2 --overlap clang++ -O2 %s | FileCheck %s
#include "../Inputs/stencil.h"
#include <stdlib.h>

struct View {
  const T *data;
  size_t size;
  T at(size_t p) const {
    if (p >= size) abort();
    return data[p];
  }
};

HELPER void _cross(int n, int m, const View &a, T *x) {
  for (int j = 1; j < m - 1; j++)
    // CHECK: reuse.cpp:[[#@LINE+1]]:{{.*}} prepared the loop: made its checks before the nest
    for (int i = 1; i < n - 1; i++) {
      int p = j * n + i;
      x[p] = exp(a.at(p - 1)) + exp(a.at(p + 1)) + exp(a.at(p - n)) + exp(a.at(p + n));
    }
}
// EXPECT whole_nest: exp 4 -> 1
STENCIL(whole_nest) { _cross(n, m, {a, size_t(n * m)}, x); }

HELPER void _rows(int n, int m, const View *rows, T *x) {
  for (int j = 0; j < m; j++) {
    const View row = rows[j];
    // CHECK: reuse.cpp:[[#@LINE+1]]:{{.*}} prepared the loop: made its checks before each row
    for (int i = 1; i < n - 1; i++) x[j * n + i] = exp(row.at(i + 1)) - exp(row.at(i - 1));
  }
}
// EXPECT each_row: exp 2 -> 1
STENCIL(each_row) {
  View rows[64];
  for (int j = 0; j < m; j++) rows[j] = {a + j * n, size_t(n)};
  _rows(n, m, rows, x);
}

HELPER void _checked_values(int n, const T *a, T *x) {
  // CHECK: reuse.cpp:[[#@LINE+1]]:{{.*}} not reused: the loop may exit early
  for (int i = 1; i < n; i++) {
    if (a[i] == -7) abort();
    x[i] = exp(a[i]) - exp(a[i - 1]);
  }
}
// EXPECT check_of_an_element: exp unchanged
STENCIL(check_of_an_element) { _checked_values(n * m, a, x); }

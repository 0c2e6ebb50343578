// Row buffers: the settings that bound them, and the rows that do not suit them.
// RUN: stencils --rank 2 --overlap clang -O3 %s
// RUN: stencils --rank 2 --settings 'esr<no-rows>' --prefix ALONG clang -O3 %s
// RUN: stencils --rank 2 --settings 'esr<stack=256>' --row 500 --prefix WIDE clang -O3 %s
// RUN: stencils --rank 2 --row 20000 --prefix WIDE clang -O3 %s
#include "../Inputs/stencil.h"

#define F(j, i) exp(a[(j) * n + (i)])
#define CORNERS (F(j, i) + F(j, i - 1) + F(j - 1, i) + F(j - 1, i - 1))

// Rows that are too wide for the buffers still reuse along the row.
// EXPECT corners: exp 4 -> 1
// ALONG corners: exp 4 -> 2, store 1
// WIDE corners: exp <= 2
STENCIL(corners) {
  for (int j = 1; j < m; j++)
    for (int i = 1; i < n; i++) x[j * n + i] = CORNERS;
}

// EXPECT three_rows_back: exp 2 -> 1
// ALONG three_rows_back: exp 2 -> 2
STENCIL(three_rows_back) {
  for (int j = 3; j < m; j++)
    for (int i = 0; i < n; i++) x[j * n + i] = F(j, i) - F(j - 3, i);
}

// EXPECT diagonal: exp 2 -> 1
STENCIL(diagonal) {
  for (int j = 1; j < m; j++)
    for (int i = 0; i < n - 2; i++) x[j * n + i] = F(j, i) - F(j - 1, i + 2);
}

// EXPECT ragged_ends: exp <= 2
STENCIL(ragged_ends) {
  for (int j = 1; j < m; j++)
    for (int i = 1 + j % 3; i < n - j % 4; i++) x[j * n + i] = CORNERS;
}

STENCIL(triangle) {
  for (int j = 1; j < m; j++)
    for (int i = 1; i < n && i <= 9 * j; i++) x[j * n + i] = CORNERS;
}

STENCIL(rows_skipped) {
  for (int j = 1; j < m && n > 0; j++) {
    if (b[j * n] > 1) continue;
    for (int i = 1; i < n; i++) x[j * n + i] = CORNERS;
  }
}

STENCIL(left_after_some_row) {
  for (int j = 1; j < m && n > 0 && b[j * n] < 1.4; j++)
    for (int i = 1; i < n; i++) x[j * n + i] = CORNERS;
}

// The factor changes from row to row, so the same element gives another value.
// EXPECT factor_of_the_row: exp 4 -> 2
STENCIL(factor_of_the_row) {
#define G(dj, di) exp(factor * a[(j - dj) * n + i - di])
  for (int j = 1; j < m && n > 0; j++) {
    T factor = b[j * n];
    for (int i = 1; i < n; i++) x[j * n + i] = G(0, 0) + G(0, 1) + G(1, 0) + G(1, 1);
  }
}

STENCIL(input_changed_between_rows) {
  for (int j = 1; j < m && n > 0; j++) {
    for (int i = 1; i < n; i++) y[j * n + i] = exp(x[j * n + i]) - exp(x[(j - 1) * n + i]) * exp(x[j * n + i - 1]);
    x[j * n + n / 2] = j;
  }
}

STENCIL(in_place) {
#define H(j, i) cos(x[(j) * n + (i)])
  for (int j = 1; j < m - 1; j++)
    for (int i = 1; i < n - 1; i++) x[j * n + i] = H(j, i - 1) + H(j, i + 1) + H(j - 1, i) + H(j + 1, i);
}

// EXPECT running_index: exp 3 -> 1
STENCIL(running_index) {
  int p = n + 1;
  for (int j = 1; j < m; j++, p += 2)
    for (int i = 1; i < n - 1; i++, p++) x[p] = exp(a[p - n]) + exp(a[p]) + exp(a[p - 1]);
}

// LLVM reloads the sizes after each call, in case they are errno.
int _rows, _columns;
HELPER void _with_global_sizes(const T *const *from, T **to) {
  for (int j = 1; j <= _rows; j++)
    for (int i = 1; i <= _columns; i++) to[j][i] = exp(from[j][i]) + exp(from[j][i - 1]) + exp(from[j - 1][i]);
}
// EXPECT global_sizes: exp 3 -> 1
STENCIL(global_sizes) {
  const T *from[m + 1];
  T *to[m + 1];
  for (int j = 0; j < m; j++) from[j] = a + j * n, to[j] = x + j * n;
  _rows = m - 1, _columns = n - 1;
  _with_global_sizes(from, to);
}

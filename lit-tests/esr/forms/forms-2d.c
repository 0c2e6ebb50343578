// Two-dimensional nests as people write them. Reuse along the row alone would leave three of the four calls.
// RUN: stencils --rank 2 --overlap clang -O3 %s
// At -O2, LLVM 19 loses track of an outer counter whose increment it has copied into both arms of a branch.
// RUN: stencils --rank 2 --overlap %if llvm-19 %{ --prefix ALONG %} clang -O2 -g %s
#include "../Inputs/stencil.h"
#include <stdlib.h>

#define CROSS(F) (F(j, i + 1) - F(j, i - 1) + F(j + 1, i) - F(j - 1, i))

// EXPECT flat_index: exp 4 -> 1
// ALONG flat_index: exp 4 -> <= 3
STENCIL(flat_index) {
#define FLAT(j, i) exp(a[(j) * n + (i)])
  for (int j = 1; j < m - 1; j++)
    for (int i = 1; i < n - 1; i++) x[j * n + i] = CROSS(FLAT);
}

// EXPECT flat_size_t_index: exp 4 -> 1
STENCIL(flat_size_t_index) {
  for (size_t j = 1; j + 1 < (size_t)m; j++)
    for (size_t i = 1; i + 1 < (size_t)n; i++) x[j * n + i] = CROSS(FLAT);
}

// EXPECT rows_downward: exp 4 -> 1
// ALONG rows_downward: exp 4 -> <= 3
STENCIL(rows_downward) {
  for (int j = m - 2; j > 0; j--)
    for (int i = n - 2; i > 0; i--) x[j * n + i] = CROSS(FLAT);
}

// EXPECT columns_innermost: exp 4 -> 1
STENCIL(columns_innermost) {
  for (int i = 1; i < n - 1; i++)
    for (int j = 1; j < m - 1; j++) x[j * n + i] = CROSS(FLAT);
}

// EXPECT variable_length_arrays: exp 4 -> 1
// ALONG variable_length_arrays: exp 4 -> <= 3
STENCIL(variable_length_arrays) {
  if (n == 0) return;
  const T(*u)[n] = (const void *)a;
  T(*out)[n] = (void *)x;
#define SHAPED(j, i) exp(u[j][i])
  for (int j = 1; j < m - 1; j++)
    for (int i = 1; i < n - 1; i++) out[j][i] = CROSS(SHAPED);
}

// EXPECT row_pointers_advance: exp 4 -> 1
STENCIL(row_pointers_advance) {
  for (int j = 1; j < m - 1; j++, a += n, x += n) {
    const T *above = a, *row = a + n, *below = row + n;
    for (int i = 1; i < n - 1; i++) x[n + i] = exp(row[i + 1]) - exp(row[i - 1]) + exp(below[i]) - exp(above[i]);
  }
}

HELPER void on_tables(int n, int m, const T **u, T **out) {
  for (int j = 1; j < m - 1; j++)
    for (int i = 1; i < n - 1; i++) out[j][i] = CROSS(SHAPED);
}

// EXPECT-19 table_of_rows: exp 4 -> <= 2
// EXPECT-22 table_of_rows: exp 4 -> 1
STENCIL(table_of_rows) {
  const T *u[m];
  T *out[m];
  for (int j = 0; j < m; j++) u[j] = a + j * n, out[j] = x + j * n;
  on_tables(n, m, u, out);
}

// Rows need not be evenly spaced, in order, or distinct.
STENCIL(table_of_shuffled_rows) {
  const T *u[m];
  T *out[m];
  for (int j = 0; j < m; j++) u[j] = a + j * j % m * n, out[j] = (j % 3 ? x : (T *)a) + (m - 1 - j) * n;
  on_tables(n, m, u, out);
}

// EXPECT face_fluxes: fdiv 4 -> 2, vectorised
STENCIL(face_fluxes) {
#define FLUX(p, q) ((a[q] - a[p]) / (b[p] + b[q]))
  for (int j = 1; j < m - 1; j++)
    for (int i = 1; i < n - 1; i++) {
      int at = j * n + i;
      x[at] = FLUX(at, at + 1) - FLUX(at - 1, at) + FLUX(at, at + n) - FLUX(at - n, at);
    }
}

// EXPECT boundary_set_in_the_outer_loop: exp 4 -> 1
STENCIL(boundary_set_in_the_outer_loop) {
  if (n == 0) return;
  for (int j = 1; j < m - 1; j++) {
    x[j * n] = 0;
    for (int i = 1; i < n - 1; i++) x[j * n + i] = CROSS(FLAT);
    x[j * n + n - 1] = 0;
  }
}

// EXPECT inside_a_time_loop: exp 12 -> 3
STENCIL(inside_a_time_loop) {
  T *from = x, *to = y;
  for (int step = 0; step < l + 2; step++) {
    for (int j = 1; j < m - 1; j++)
      for (int i = 1; i < n - 1; i++) {
        const T *a = from;
        to[j * n + i] = 0.01 * CROSS(FLAT);
      }
    T *old = from;
    from = to, to = old;
  }
}

// EXPECT clamped_indices: exp 4 -> 1
STENCIL(clamped_indices) {
#define CLAMPED(j, i) FLAT(MIN(MAX(j, 0), m - 1), MIN(MAX(i, 0), n - 1))
  for (int j = 0; j < m; j++)
    for (int i = 0; i < n; i++) x[j * n + i] = CROSS(CLAMPED);
}

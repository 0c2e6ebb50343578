// Indices clamped along both axes: the interior still keeps its rows.
// RUN: stencils --rank 2 --overlap clang -O3 %s
#include "Inputs/stencil.h"

#define FLAT(j, i) exp(a[(j) * n + (i)])
#define CROSS(F) (F(j, i + 1) - F(j, i - 1) + F(j + 1, i) - F(j - 1, i))

// EXPECT clamped_indices: exp 4 -> 1
STENCIL(clamped_indices) {
#define CLAMPED(j, i) FLAT(MIN(MAX(j, 0), m - 1), MIN(MAX(i, 0), n - 1))
  for (int j = 0; j < m; j++)
    for (int i = 0; i < n; i++) x[j * n + i] = CROSS(CLAMPED);
}

// Nests three deep keep the previous planes, if those fit; else the previous rows.
// RUN: stencils --rank 3 --overlap --settings 'esr<stack=1048576>' clang -O3 %s
// RUN: stencils --rank 3 --settings 'esr<stack=32768>' --prefix ROWS clang -O3 %s
// RUN: stencils --rank 3 --row 20 --prefix DEFAULT clang -O3 %s
#include "../Inputs/stencil.h"

#define F(k, j, i) exp(a[((k) * m + (j)) * n + (i)])
#define INTERIOR \
  for (int k = 1; k < l - 1; k++) \
    for (int j = 1; j < m - 1; j++) \
      for (int i = 1; i < n - 1; i++)

// EXPECT planes_only: exp 2 -> 1
STENCIL(planes_only) { INTERIOR x[(k * m + j) * n + i] = F(k, j, i) - F(k - 1, j, i); }

// EXPECT cube: exp 8 -> 1
// DEFAULT cube: exp <= 1.1
// ROWS cube: exp 8 -> <= 2
STENCIL(cube) {
#define SQUARE(k) (F(k, j, i) + F(k, j, i - 1) + F(k, j - 1, i) + F(k, j - 1, i - 1))
  INTERIOR x[(k * m + j) * n + i] = SQUARE(k) + SQUARE(k - 1);
}

STENCIL(planes_of_different_heights) {
  for (int k = 1; k < l; k++)
    for (int j = 1; j < m - k % 3; j++)
      for (int i = 1; i < n; i++) x[(k * m + j) * n + i] = SQUARE(k) + SQUARE(k - 1);
}

// EXPECT star: exp 6 -> 1
// ROWS star: exp 6 -> <= 3
// DEFAULT star: exp <= 1.3
STENCIL(star) {
  INTERIOR x[(k * m + j) * n + i] = F(k, j, i + 1) - F(k, j, i - 1) + F(k, j + 1, i) - F(k, j - 1, i) + F(k + 1, j, i) - F(k - 1, j, i);
}

// Tests for the first and last rows, and rows that wrap around.
// RUN: stencils --rank 2 --overlap clang -O2 %s
// RUN: stencils --rank 2 --overlap clang -O3 %s
#include "../Inputs/stencil.h"

// EXPECT-22 skips_what_is_outside: cos 9 -> <= 3
STENCIL(skips_what_is_outside) {
  for (int j = 0; j < m; j++)
    for (int i = 0; i < n; i++) {
      T sum = 0;
      for (int dj = -1; dj <= 1; dj++)
        for (int di = -1; di <= 1; di++)
          if (j + dj >= 0 && j + dj < m && i + di >= 0 && i + di < n) sum += cos(a[(j + dj) * n + i + di]);
      x[j * n + i] = sum;
    }
}

// EXPECT periodic_rows: cos 2 -> 1
STENCIL(periodic_rows) {
  for (int j = 0; j < m; j++)
    for (int i = 0; i < n; i++) x[j * n + i] = cos(a[j * n + i]) - cos(a[(j + m - 1) % m * n + i]);
}

// A test that is about no boundary holds in some rows and fails in others.
STENCIL(upper_half) {
  for (int j = 0; j < m; j++)
    for (int i = 1; i < n; i++) {
      T v = cos(a[j * n + i]) - cos(a[j * n + i - 1]);
      if (j < m / 2) v += b[j * n + i];
      x[j * n + i] = v;
    }
}

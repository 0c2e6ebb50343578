// Loops outside the innermost three move the addresses too.
// RUN: stencils --rank 3 --channels 3 --overlap clang -O3 %s
#include "../Inputs/stencil.h"

HELPER void _fields(int count, int n, int m, int l, const T *a, T *x) {
  for (long f = 0; f < count; f++)
    for (long k = 1; k < l; k++)
      for (long j = 1; j < m; j++)
        for (long i = 1; i < n; i++) {
          long p = ((f * l + k) * m + j) * n + i;
          x[p] = exp(a[p]) + exp(a[p - 1]) + exp(a[p - n]);
        }
}
// EXPECT several_fields: exp 6 -> 2
STENCIL(several_fields) { _fields(2 + n % 2, n, m, l, a, x); }

// Each tile computes its own first row and column.
// EXPECT tiles: exp 3 -> <= 1.2
STENCIL(tiles) {
  m *= l;
  for (int top = 1; top < m; top += 32)
    for (int left = 1; left < n; left += 64)
      for (int j = top; j < MIN(top + 32, m); j++)
        for (int i = left; i < MIN(left + 64, n); i++)
          x[j * n + i] = exp(a[j * n + i]) + exp(a[j * n + i - 1]) + exp(a[(j - 1) * n + i]);
}

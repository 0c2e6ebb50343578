// Ways to keep a stencil inside its array, other than a clamp. The edges are split off, and the interior reuses.
// RUN: stencils --rank 2 --overlap clang -O3 %s
// RUN: stencils --rank 2 clang -O2 %s
// RUN: stencils --rank 2 --prefix UNSWITCHED clang -O3 %s
#include "../Inputs/stencil.h"

#define F(j, i) exp(a[(j) * n + (i)])
#define POINTS \
  for (int j = 0; j < m; j++) \
    for (int i = 0; i < n; i++)

// EXPECT periodic_by_remainder: exp 2 -> 1
STENCIL(periodic_by_remainder) { POINTS x[j * n + i] = F(j, (i + 1) % n) - F(j, (i + n - 1) % n); }

// EXPECT periodic_by_test: exp 2 -> 1
STENCIL(periodic_by_test) { POINTS x[j * n + i] = F(j, i == n - 1 ? 0 : i + 1) - F(j, i == 0 ? n - 1 : i - 1); }

STENCIL(periodic_rows) { POINTS x[j * n + i] = F((j + 1) % m, i) - F((j + m - 1) % m, i); }

// The period may be zero where no row runs.
HELPER void _unsigned_rows(size_t n, size_t m, size_t period, const T *a, T *x) {
  for (size_t j = 0; j < m; j++)
    for (size_t i = 0; i < n; i++) x[j * n + i] = F(j, i) - F((j + period - 1) % period, i);
}
// EXPECT unsigned_periodic_rows: exp 2 -> 1
STENCIL(unsigned_periodic_rows) { _unsigned_rows(n, m, n ? m : n * l, a, x); }

static int mirrored(int i, int n) { return i < 0 ? -i : i >= n ? 2 * n - 2 - i : i; }

// EXPECT mirror: exp 2 -> 1
STENCIL(mirror) {
  if (n < 2) return;
  POINTS x[j * n + i] = F(j, mirrored(i + 1, n)) - F(j, mirrored(i - 1, n));
}

// EXPECT zero_outside: exp 4 -> <= 3
STENCIL(zero_outside) {
#define PADDED(j, i) ((i) < 0 || (i) >= n || (j) < 0 || (j) >= m ? 0 : F(j, i))
  POINTS x[j * n + i] = PADDED(j, i + 1) - PADDED(j, i - 1) + PADDED(j + 1, i) - PADDED(j - 1, i);
}

// UNSWITCHED border_copied: exp 4 -> <= 3
STENCIL(border_copied) {
  POINTS {
    if (i == 0 || j == 0 || i == n - 1 || j == m - 1) x[j * n + i] = a[j * n + i];
    else x[j * n + i] = F(j, i + 1) - F(j, i - 1) + F(j + 1, i) - F(j - 1, i);
  }
}

// EXPECT one_sided_at_the_ends: exp 2 -> 1
STENCIL(one_sided_at_the_ends) {
  if (n < 2) return;
  POINTS {
    if (i == 0) x[j * n + i] = F(j, 1) - F(j, 0);
    else if (i == n - 1) x[j * n + i] = F(j, i) - F(j, i - 1);
    else x[j * n + i] = 0.5 * (F(j, i + 1) - F(j, i - 1));
  }
}

// EXPECT periodic_by_two_remainders: exp 2 -> 1
STENCIL(periodic_by_two_remainders) { POINTS x[j * n + i] = F(j, i) - F(j, ((i - 1) % n + n) % n); }

// EXPECT mirror_by_absolute_value: exp 2 -> 1
STENCIL(mirror_by_absolute_value) {
  if (n < 2) return;
  POINTS x[j * n + i] = F(j, i) - F(j, __builtin_abs(i - 1));
}

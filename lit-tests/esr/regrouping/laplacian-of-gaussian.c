// Integer sums are regrouped under any flags.
// RUN: stencils --type i32 --rank 2 --settings 'esr<force;no-rows>' clang -O3 %s | FileCheck %s --implicit-check-not=fast-math
// CHECK: reused
#define T int
#include "../Inputs/stencil.h"

#define AT(dj, di) a[(j + (dj)) * n + i + (di)]
#define AXES(d) (AT(0, d) + AT(0, -d) + AT(d, 0) + AT(-d, 0))
#define FOUR(p, q) (AT(p, q) + AT(p, -q) + AT(-p, q) + AT(-p, -q))
#define EIGHT(p, q) (FOUR(p, q) + FOUR(q, p))

// 65 weights. Table 1 of "Redundancy Elimination Revisited" gets from 64 additions to 52.
// EXPECT laplacian_of_gaussian: add 64 -> <= 40
RESTRICTED(laplacian_of_gaussian) {
  for (long j = 4; j < m - 4; j++)
    for (long i = 4; i < n - 4; i++)
      x[j * n + i] = -40 * AT(0, 0) - 24 * AXES(1) - 12 * FOUR(1, 1) + 3 * EIGHT(1, 2) + 4 * EIGHT(2, 3) +
                     5 * (FOUR(2, 2) + AXES(3) + EIGHT(1, 3)) + 2 * (FOUR(3, 3) + AXES(4) + EIGHT(1, 4)) + EIGHT(2, 4);
}

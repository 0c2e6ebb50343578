// A filter from table 1 of "Redundancy Elimination Revisited".
// RUN: stencils --type i32 --rank 2 --settings 'esr<force;no-rows>' clang -O3 %s
#define T int
#include "../Inputs/stencil.h"

#define AT(dj, di) a[(j + (dj)) * n + i + (di)]

// The paper has 5 minima and 5 maxima, those of the clamp included.
// EXPECT conservative_smoothing: min <= 5, max <= 5
RESTRICTED(conservative_smoothing) {
  for (long j = 1; j < m - 1; j++)
    for (long i = 1; i < n - 1; i++) {
      int around[8] = {AT(-1, -1), AT(-1, 0), AT(-1, 1), AT(0, -1), AT(0, 1), AT(1, -1), AT(1, 0), AT(1, 1)};
      int low = INT32_MAX, high = INT32_MIN;
      for (int k = 0; k < 8; k++) low = MIN(low, around[k]), high = MAX(high, around[k]);
      x[j * n + i] = MIN(MAX(AT(0, 0), low), high);
    }
}

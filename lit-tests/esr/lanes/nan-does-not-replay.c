// A NaN that passes through log sets no errno, so it is no reason to repeat the row's calls.
// RUN: stencils --errors clang -O3 %s
#include "../Inputs/stencil.h"
// EXPECT first_is_missing: log 2 -> 1
RESTRICTED(first_is_missing) {
  for (int i = 0; i < n; i++) y[i] = i ? a[i] : NAN;
  for (int i = 1; i < n; i++) x[i] = log(y[i]) - log(y[i - 1]);
}

// A call that does fail must still leave its code.
// EXPECT any_samples: log 2 -> 1
RESTRICTED(any_samples) {
  for (int i = 1; i < n; i++) x[i] = log(a[i]) - log(a[i - 1]);
}

// errno ends up as the original would leave it, wherever in the arrays the bad arguments are.
// RUN: stencils --rank 2 --errors clang -O3 %s
#include "../Inputs/stencil.h"
#include <errno.h>

#define ROWS \
  for (int j = 1; j < m; j++) \
    for (int i = 1, at = j * n + 1; i < n; i++, at++)

// Only EDOM can be set, so the order of the calls does not matter.
// EXPECT one_code: cos 3 -> 1
STENCIL(one_code) { ROWS x[at] = cos(a[at]) - cos(a[at - 1]) * cos(a[at - n]); }

// EXPECT square_roots: sqrt 2 -> 1
STENCIL(square_roots) { ROWS x[at] = sqrt(a[at]) - sqrt(a[at - 1]); }

// log(-1) is EDOM and log(0) is ERANGE, and the last call decides. Here that is the one that would be reused.
// EXPECT two_codes: log 2 -> 1
STENCIL(two_codes) { ROWS x[at] = log(a[at]) - log(a[at - 1]); }

// EXPECT two_codes_across_rows: log 3 -> <= 2
STENCIL(two_codes_across_rows) { ROWS x[at] = log(a[at]) - log(a[at - 1]) * log(a[at - n]); }

// An underflow sets ERANGE and gives a finite result.
// EXPECT two_functions: exp 2 -> 1, sqrt 1
STENCIL(two_functions) { ROWS x[at] = exp(a[at]) + sqrt(b[at]) - exp(a[at - 1]); }

// The comparison hides the result of the call that failed.
// EXPECT failure_hidden_in_the_result: log 2 -> 1
STENCIL(failure_hidden_in_the_result) { ROWS x[at] = (log(a[at]) > 0) - (log(a[at - 1]) > 0); }

// EXPECT powers: pow 2 -> 1
STENCIL(powers) { ROWS x[at] = pow(a[at], b[at]) - pow(a[at - 1], b[at - 1]); }

// EXPECT read_in_the_loop: log 2 -> 2
STENCIL(read_in_the_loop) {
  ROWS {
    x[at] = log(a[at]) - log(a[at - 1]);
    y[at] = errno;
  }
}

// EXPECT cleared_in_the_loop: cos 2 -> 2
STENCIL(cleared_in_the_loop) {
  ROWS {
    T now = cos(a[at]);
    errno = 0;
    x[at] = now - cos(a[at - 1]);
  }
}

// EXPECT tested_after_each_row: cos 3 -> <= 2
STENCIL(tested_after_each_row) {
  for (int j = 1; j < m && n > 0; j++) {
    errno = 0;
    for (int i = 1; i < n; i++) x[j * n + i] = cos(a[j * n + i]) - cos(a[j * n + i - 1]) * cos(a[(j - 1) * n + i]);
    y[j * n] = errno;
  }
}

// The calls that follow the loop's are not overtaken by them.
STENCIL(set_between_rows) {
  for (int j = 1; j < m && n > 0; j++) {
    for (int i = 1; i < n; i++) x[j * n + i] = sqrt(a[j * n + i]) - sqrt(a[(j - 1) * n + i]) * sqrt(a[j * n + i - 1]);
    y[j * n] = exp(b[j * n]);
  }
}

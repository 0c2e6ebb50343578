// Loops that store into what they read.
// RUN: stencils --overlap --settings 'esr<force>' clang -O3 %s
#include "../Inputs/stencil.h"

// EXPECT stored_value_read_later: load 1
STENCIL(stored_value_read_later) {
  for (int i = 3; i < n; i++) x[i] = a[i] + 0.25 * x[i - 3] + 0.5 * x[i - 1];
}

// EXPECT function_of_stored_value: cos 2 -> 1
STENCIL(function_of_stored_value) {
  for (int i = 2; i < n; i++) x[i] = cos(x[i - 1]) - cos(x[i - 2]);
}

// Both elements are read before their stores.
// EXPECT read_ahead_of_the_store: cos 2 -> 1
STENCIL(read_ahead_of_the_store) {
  for (int i = 0; i < n - 1; i++) x[i] = cos(x[i + 1]) - cos(x[i]);
}

// The element on the left is no longer the one that was on the right.
// EXPECT overwritten_in_between: cos 2 -> 2
STENCIL(overwritten_in_between) {
  for (int i = 1; i < n - 1; i++) x[i] = cos(x[i + 1]) - cos(x[i - 1]);
}

// EXPECT sometimes_overwritten: cos 2 -> 2
STENCIL(sometimes_overwritten) {
  for (int i = 1; i < n - 1; i++) {
    y[i] = cos(x[i + 1]) - cos(x[i - 1]);
    if (a[i] > 1) x[i] = b[i];
  }
}

// EXPECT scattered_stores: cos 2 -> 2
STENCIL(scattered_stores) {
  for (int i = 1; i < n; i++) x[(unsigned)(1000 * b[i]) % n] = cos(a[i]) - cos(a[i - 1]);
}

STENCIL(later_store_wins) {
  for (int i = 1; i < n - 1; i++) {
    x[i + 1] = a[i];
    y[i] = cos(x[i]) - cos(x[i - 1]);
    x[i] = b[i];
  }
}

// The stores run towards the loads, and cross them half way.
STENCIL(opposite_directions) {
  for (int i = 1; i < n; i++) x[n - i] = cos(a[i]) - cos(a[i - 1]);
}

// The store steps over the elements that its own row reads, but lands on those that were read a row earlier and are
// read again a row later.
// RUN: stencils --settings 'esr<force>' clang -O3 %s
// RUN: stencils clang -O3 %s
#include "../Inputs/stencil.h"

enum { PITCH = 301, ROWS = 8 };

// EXPECT odd_pitch: cos unchanged
STENCIL(odd_pitch) {
  T grid[PITCH * ROWS];
  for (int k = 0; k < PITCH * ROWS; k++) grid[k] = k % 7 * 0.25;
  for (long j = 1; j < ROWS - 1 - (n & 1); j++)
    for (long i = 0; i < PITCH / 2 - (n & 3); i++)
      grid[j * PITCH + 2 * i] = cos(grid[(j + 1) * PITCH + 2 * i]) - cos(grid[(j - 1) * PITCH + 2 * i]);
  for (int i = 0; i < n; i++) x[i] = cos(grid[(4 * PITCH + i) % (PITCH * ROWS)]);
}

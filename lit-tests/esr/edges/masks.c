// A periodic index as a mask. Only a row whose length is a power of two is split; any other runs as written.
// RUN: stencils --overlap --row 256 clang -O3 %s
// RUN: stencils --overlap --row 200 --prefix OTHER clang -O3 %s
#include "../Inputs/stencil.h"

// EXPECT variable: exp 2 -> <= 1.05
// OTHER variable: exp unchanged
STENCIL(variable) {
  for (int i = 0; i < n; i++) x[i] = exp(a[(i + 1) & (n - 1)]) - exp(a[(i - 1) & (n - 1)]);
}

// EXPECT constant: exp 2 -> <= 1.05
STENCIL(constant) {
  if (n < 256) return;
  for (int i = 0; i < 256; i++) x[i] = exp(a[(i + 1) % 256]) - exp(a[(i + 255) % 256]);
}

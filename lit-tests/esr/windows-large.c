// LLVM leaves the outer loop of these windows rolled at -O2.
// RUN: stencils --type f32 --rank 2 --tolerance 1e-4 clang -O2 -ffast-math %s
// RUN: stencils --type f32 --rank 2 --tolerance 1e-4 clang -O3 -ffast-math %s
#include "Inputs/filter.h"

// EXPECT box7: fadd <= 12, vectorised
STENCIL(box7) { FILTER(3, 1) }

// EXPECT box9: fadd <= 16, vectorised
STENCIL(box9) { FILTER(4, 1) }

// Weights that are known only at run time are factored like constants.
// RUN: stencils --type f32 --rank 2 --tolerance 1e-4 clang -O2 -ffast-math %s
// RUN: stencils --type f32 --rank 2 --tolerance 1e-4 clang -O3 -ffast-math %s
#include "Inputs/filter.h"

T taps[5] = {0.1f, 0.2f, 0.3f, 0.25f, 0.15f};

// EXPECT weights_known_at_run_time: fadd <= 8, fmul <= 10, vectorised
STENCIL(weights_known_at_run_time) { FILTER(2, taps[dj + 2] * taps[di + 2]) }

T by_distance[3][3] = {{0.2f, 0.1f, 0.03f}, {0.11f, 0.05f, 0.02f}, {0.04f, 0.01f, 0.005f}};

// Symmetric, but not separable: three sums of rows, three weighted columns, and their sum.
// EXPECT symmetric_weights: fadd <= 12, fmul <= 9, vectorised
STENCIL(symmetric_weights) { FILTER(2, by_distance[dj < 0 ? -dj : dj][di < 0 ? -di : di]) }

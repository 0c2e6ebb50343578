// At most the additions and subtractions that table 1 of "Redundancy Elimination Revisited" has for ESR+.
// RUN: stencils --rank 3 --channels 8 --tolerance 1e-12 --settings 'esr<force;no-rows>' clang -O3 -ffast-math -fno-vectorize -fno-slp-vectorize %s
#include "../Inputs/stencil.h"

#define FACES (U(-1, 0, 0) + U(1, 0, 0) + U(0, -1, 0) + U(0, 1, 0) + U(0, 0, -1) + U(0, 0, 1))
#define EDGES (U(-1, -1, 0) + U(1, -1, 0) + U(-1, 1, 0) + U(1, 1, 0) + U(0, -1, -1) + U(0, 1, -1) + \
               U(0, -1, 1) + U(0, 1, 1) + U(-1, 0, -1) + U(-1, 0, 1) + U(1, 0, -1) + U(1, 0, 1))
#define CORNERS (U(-1, -1, -1) + U(1, -1, -1) + U(-1, 1, -1) + U(1, 1, -1) + U(-1, -1, 1) + U(1, -1, 1) + U(-1, 1, 1) + U(1, 1, 1))
#define INTERIOR \
  for (long k = 1; k < l - 1; k++) \
    for (long j = 1; j < m - 1; j++) \
      for (long i = 1; i < n - 1; i++)
#define HERE (k * m + j) * n + i
#define U(di, dj, dk) a[((k + dk) * m + j + dj) * n + i + di]

T weight[4] = {-2.6, 0.11, 0.17, 0.08};

// EXPECT resid: fadd 27 -> <= 15
RESTRICTED(resid) {
  INTERIOR x[HERE] = b[HERE] - weight[0] * U(0, 0, 0) - weight[1] * FACES - weight[2] * EDGES - weight[3] * CORNERS;
}

// EXPECT psinv: fadd 27 -> <= 15
RESTRICTED(psinv) {
  INTERIOR x[HERE] = x[HERE] + weight[0] * U(0, 0, 0) + weight[1] * FACES + weight[2] * EDGES + weight[3] * CORNERS;
}

// The fine grid has twice the points along each axis.
#undef U
#define U(di, dj, dk) a[((2 * k + dk) * 2 * m + 2 * j + dj) * 2 * n + 2 * i + di]

// EXPECT rprj3: fadd 26 -> <= 20
RESTRICTED(rprj3) { INTERIOR x[HERE] = 0.5 * U(0, 0, 0) + 0.25 * FACES + 0.125 * EDGES + 0.0625 * CORNERS; }

// LLVM widens some uses of an int index and not others. Two spellings of one element are tested to be the same.
// RUN: stencils --rank 2 --overlap clang -O3 %s
#include "../Inputs/stencil.h"

typedef struct {
  int nx, ny;
} Grid;
#define AT(i, j) ((j) * g->nx + (i))

static T potential(const Grid *g, const T *c, int i, int j) {
  T here = c[AT(i, j)];
  return here / (c[AT(i - 1, j)] + c[AT(i + 1, j)] + c[AT(i, j - 1)] + c[AT(i, j + 1)]);
}

HELPER void _evolve(const Grid *g, const T *c, T *next) {
  for (int j = 2; j < g->ny - 2; j++)
    for (int i = 2; i < g->nx - 2; i++)
      next[AT(i, j)] = c[AT(i, j)] + (potential(g, c, i - 1, j) + potential(g, c, i + 1, j) + potential(g, c, i, j - 1) +
                                      potential(g, c, i, j + 1) - potential(g, c, i, j));
}

// EXPECT nested: fdiv 5 -> 1
STENCIL(nested) { _evolve(&(Grid){n, m}, a, x); }

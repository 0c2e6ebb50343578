// The bodies of OpenMP loops.
// REQUIRES: openmp
// RUN: env OMP_NUM_THREADS=3 OMP_WAIT_POLICY=passive stencils --rank 2 clang -O3 -fopenmp %s
#include "Inputs/stencil.h"

// EXPECT shared_row: exp 2 -> 1
STENCIL(shared_row) {
  int count = n * m;
#pragma omp parallel for
  for (int i = 1; i < count; i++) x[i] = exp(a[i]) - exp(a[i - 1]);
}

// EXPECT simd: fdiv 2 -> 1, vectorised
STENCIL(simd) {
#pragma omp parallel for
  for (int j = 0; j < m; j++)
#pragma omp simd
    for (int i = 1; i < n; i++) x[j * n + i] = a[j * n + i] / b[j * n + i] - a[j * n + i - 1] / b[j * n + i - 1];
}

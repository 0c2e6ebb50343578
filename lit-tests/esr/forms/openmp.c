// The bodies of OpenMP loops.
// REQUIRES: openmp
// RUN: env OMP_NUM_THREADS=3 OMP_WAIT_POLICY=passive stencils --rank 2 clang -O3 -fopenmp %s
#include "../Inputs/stencil.h"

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

#define F(j, i) exp(a[(j) * n + (i)])
#define CROSS (F(j, i + 1) - F(j, i - 1) + F(j + 1, i) - F(j - 1, i))

// Each thread starts its own share of the rows afresh. The sizes are shared, and so are read through pointers.
// EXPECT shared_rows: exp 4 -> 1
STENCIL(shared_rows) {
#pragma omp parallel for
  for (int j = 1; j < m - 1; j++)
    for (int i = 1; i < n - 1; i++) x[j * n + i] = CROSS;
}

// EXPECT rows_dealt_one_by_one: exp 4 -> 3
STENCIL(rows_dealt_one_by_one) {
#pragma omp parallel for schedule(dynamic)
  for (int j = 1; j < m - 1; j++)
    for (int i = 1; i < n - 1; i++) x[j * n + i] = CROSS;
}

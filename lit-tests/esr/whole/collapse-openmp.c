// Clang's lowering of `collapse`.
// REQUIRES: openmp
// RUN: env OMP_NUM_THREADS=3 OMP_WAIT_POLICY=passive stencils --rank 3 clang -O3 -fopenmp %s | FileCheck %s
// CHECK-DAG: walked the collapsed loop as rows
// CHECK-DAG: walked the collapsed loop as planes
// CHECK-DAG: reused exp(load) from previous rows
#include "../Inputs/stencil.h"

#define F(k, j, i) exp(a[((k) * m + (j)) * n + (i)])

// EXPECT two_deep: exp 4 -> 1
STENCIL(two_deep) {
  if (!l) return;
#pragma omp parallel for collapse(2)
  for (int j = 1; j < m * l - 1; j++)
    for (int i = 1; i < n - 1; i++) x[j * n + i] = F(0, j, i + 1) - F(0, j, i - 1) + F(0, j + 1, i) - F(0, j - 1, i);
}

STENCIL(three_deep_in_chunks) {
#pragma omp parallel for collapse(3) schedule(dynamic, 500)
  for (int k = 0; k < l; k++)
    for (int j = 1; j < m; j++)
      for (int i = 1; i < n; i++) x[(k * m + j) * n + i] = F(k, j, i) - F(k, j, i - 1) + F(k, j - 1, i);
}

// The calls that are left still go to the vector library.
// REQUIRES: avx2
// RUN: stencils --rank 2 --tolerance 1e-12 clang -O3 -march=x86-64-v3 -fno-math-errno -fveclib=libmvec %s
#include "../Inputs/stencil.h"

// EXPECT along_the_row: exp 2 -> 1, vectorised
STENCIL(along_the_row) {
  for (int i = 1; i < n * m; i++) x[i] = exp(a[i]) - exp(a[i - 1]);
}

// EXPECT across_rows: log 4 -> 1, vectorised
STENCIL(across_rows) {
  for (int j = 1; j < m - 1; j++)
    for (int i = j * n + 1; i < (j + 1) * n - 1; i++) x[i] = log(a[i + 1]) - log(a[i - 1]) + log(a[i + n]) - log(a[i - n]);
}

// EXPECT corners: sin 4 -> 1, pow 4 -> 1, vectorised
STENCIL(corners) {
#define F(j, i) (sin(a[(j) * n + (i)]) * pow(b[(j) * n + (i)], 2.4))
  for (int j = 1; j < m; j++)
    for (int i = 1; i < n; i++) x[j * n + i] = F(j, i) + F(j, i - 1) + F(j - 1, i) + F(j - 1, i - 1);
}

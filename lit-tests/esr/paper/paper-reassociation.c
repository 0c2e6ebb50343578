// The worked examples of "Redundancy Elimination Revisited", section 4, with operands from different iterations.
// RUN: stencils --tolerance 1e-12 --settings 'none,esr<force;no-rows>' clang -O3 -ffast-math -fno-vectorize %s
// RUN: stencils --tolerance 1e-12 --settings 'none,esr<force;no-reassoc>' --prefix AS-WRITTEN clang -O3 -ffast-math -fno-vectorize %s
#include "../Inputs/stencil.h"

// Only a[i+1] * b[i] and a[i+3] * b[i+2] line up, which saves one of the four products.
// EXPECT alignment: fmul 3
RESTRICTED(alignment) {
  for (int i = 0; i < n - 3; i++) x[i] = a[i + 1] * a[i + 3] * b[i] * b[i + 3] * b[i + 2];
}

// (+ R S T S R), where the second R and S belong to the next iteration.
// EXPECT repeated_operands: fadd 4 -> 3
// AS-WRITTEN repeated_operands: fadd 4 -> 4
RESTRICTED(repeated_operands) {
  for (int i = 0; i < n - 1; i++) x[i] = a[i] + b[i] + y[i] + b[i + 1] + a[i + 1];
}

// Operands that are expressions take part by their value numbers.
// EXPECT repeated_calls: cos 2 -> 1, fadd 4 -> 3
RESTRICTED(repeated_calls) {
  for (int i = 0; i < n - 2; i++) x[i] = cos(a[i]) + cos(a[i + 1]) + b[i] + b[i + 1] + b[i + 2];
}

// A + B + C + I and D + E + F + G each occur three times: 3 + 3 additions for them, and 7 for the rest, of 25.
typedef const T *restrict In;
HELPER void three_terms(int n, In A, In B, In C, In D, In E, In F, In G, In H, In I, T X, T Y, T Z, T *restrict out) {
  for (int i = 0, j = 1, k = 2; k < n; i++, j++, k++)
    out[i] = X * (A[i] + C[i] + I[i] + H[i] + B[i] + H[k]) +
             Y * (A[j] + B[j] + I[j] + D[i] + C[j] + E[i] + F[i] + G[i] + A[k] + C[k] + I[k] + B[k]) +
             Z * (F[j] + D[j] + E[j] + G[j] + D[k] + E[k] + F[k] + G[k]);
}

// EXPECT diabolic: fadd <= 13
STENCIL(diabolic) {
  if (n > 4) three_terms(n - 4, a, a + 1, a + 2, a + 3, a + 4, b, b + 1, b + 2, b + 3, y[0], y[1], y[2], x);
}

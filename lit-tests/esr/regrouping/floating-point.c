// Sums are regrouped only where the flags allow it. Otherwise every bit stays, and a remark names the flags.
// RUN: stencils --rank 2 --errors --prefix EXACT clang -O3 %s | FileCheck %s --check-prefix=HINT
// RUN: stencils --rank 2 --tolerance 1e-12 clang -O3 -ffast-math %s | FileCheck %s --implicit-check-not=-ffast-math
// RUN: stencils --rank 2 --tolerance 1e-12 clang -O3 -fassociative-math -fno-signed-zeros -fno-trapping-math %s
// RUN: stencils --rank 2 --tolerance 1e-12 --settings 'none,esr<no-reassoc>' --prefix KEPT clang -O3 -ffast-math %s
#include "../Inputs/stencil.h"

#define AT(dj, di) a[(j + dj) * n + i + di]
#define ROW(dj) AT(dj, -2) + AT(dj, -1) + AT(dj, 0) + AT(dj, 1) + AT(dj, 2)
#define POINTS for (long j = 2; j < m - 2; j++) for (long i = 2; i < n - 2; i++)

// EXACT box: fadd 24 -> <= 24
// EXPECT box: fadd 24 -> <= 8
// KEPT box: fadd 24 -> 24
// HINT: floating-point.c:[[#@LINE+2]]:{{.*}} -ffast-math allows it, as do -fassociative-math -fno-signed-zeros -fno-trapping-math
// CHECK: floating-point.c:[[#@LINE+1]]:{{.*}} reused
STENCIL(box) { POINTS x[j * n + i] = ROW(-2) + ROW(-1) + ROW(0) + ROW(1) + ROW(2); }

// The sums that the source brackets alike recur under any flags.
// EXACT bracketed: fadd 24 -> <= 8
STENCIL(bracketed) {
#define COLUMN(di) (AT(-2, di) + AT(-1, di) + AT(0, di) + AT(1, di) + AT(2, di))
  POINTS x[j * n + i] = COLUMN(-2) + COLUMN(-1) + COLUMN(0) + COLUMN(1) + COLUMN(2);
}

// p - q is not -(q - p) when they are equal, nor is p + 0 always p.
STENCIL(signs_of_zero) {
#define ROUNDED(di) (T)(AT(0, di) > 1)
  POINTS x[j * n + i] = 1 / (ROUNDED(1) - ROUNDED(0)), y[j * n + i] = 1 / -(ROUNDED(-1) - ROUNDED(0));
}

STENCIL(adding_zero) { POINTS x[j * n + i] = 1 / AT(0, 0), y[j * n + i] = 1 / (AT(0, -1) + 0.0); }

// With a NaN, these depend on the order of their operands.
STENCIL(comparing_minima) { POINTS x[j * n + i] = MIN(MIN(AT(0, -1), AT(0, 0)), MIN(AT(0, 2), AT(0, 1))); }

// Versions for a small leading extent. `stencils` gives m the values 1, 2, 3, 4, 7 and 12.
// RUN: stencils --rank 2 --overlap clang -O3 %s
// RUN: stencils --rank 2 --overlap --settings 'esr<check>' clang -O2 %s
// RUN: %clang -O2 -Rpass=semel-esr -fno-caret-diagnostics -S -o /dev/null %s 2>&1 | grep 'made .*version' \
// RUN:   | FileCheck %s --implicit-check-not=remark
#include "../Inputs/stencil.h"
#include <string.h>

// EXPECT weighted: fmul unchanged
STENCIL(weighted) {
  // CHECK: extents.c:[[#@LINE+1]]:{{.*}} made versions for leading extents of 4, 3, 2
  for (int i = 0; i < n; i++)
    for (int c = 0; c < m; c++) x[i * m + c] = a[i * m + c] * b[i];
}

STENCIL(with_a_total) {
  double total = 0;
  // CHECK: extents.c:[[#@LINE+1]]:{{.*}} made versions for leading extents of 4, 3
  for (long i = 1; i < n; i++)
    for (long c = 0; c < m; c++) total += x[i * m + c] = a[i * m + c] - a[(i - 1) * m + c];
  if (n) y[0] = total;
}

STENCIL(mirrored) {
  // CHECK: extents.c:[[#@LINE+1]]:{{.*}} made versions for leading extents of 4, 3
  for (long i = 0; i < n; i++) memmove(x + i * m, a + (n - 1 - i) * m, m * sizeof *x);
}

// What the array holds is read after the nest, so a copy may not have an array of its own.
STENCIL(array_that_outlives) {
  double last[12] = {0};
  // CHECK: extents.c:[[#@LINE+1]]:{{.*}} made versions for leading extents of 4, 3
  for (int i = 0; i < n; i++)
    for (int c = 0; c < m; c++) x[i * m + c] = last[c] += a[i * m + c];
  if (n) y[0] = last[m - 1];
}

// The rest have the same sign, or nearly, and get no version.
STENCIL(reads_neighbours) {
  for (int i = 0; i < n - 1; i++)
    for (int c = 0; c < m; c++) x[i * m + c] = a[i * m + c] - a[i * m + c + 1];
}

STENCIL(leaves_out_an_edge) {
  for (int i = 0; i < n; i++)
    for (int c = 1; c < m; c++) x[i * m + c] = a[i * m + c] * b[i];
}

STENCIL(clamps_a_coordinate) {
  for (int i = 0; i < n; i++)
    for (int c = 0; c < m; c++) x[i * m + c] = a[i * m + MIN(c + 2, m - 1)];
}

STENCIL(has_a_pitch) {
  for (int i = 0; i < n; i++)
    for (int c = 0; c < m; c++) x[i * m + c] = a[i * l + c];
}

STENCIL(is_no_stride) {
  for (int i = 0; i < n; i++)
    for (int c = 0; c < m; c++) x[c * n + i] = a[c * n + i] * b[i];
}

STENCIL(calls) {
  for (int i = 0; i < n; i++)
    for (int c = 0; c < m; c++) x[i * m + c] = exp(a[i * m + c]) * b[i];
}

STENCIL(is_not_to_be_unrolled) {
  for (int i = 0; i < n; i++)
#pragma nounroll
    for (int c = 0; c < m; c++) x[i * m + c] = a[i * m + c] * b[i];
}

__attribute__((cold)) STENCIL(is_cold) {
  for (int i = 0; i < n; i++)
    for (int c = 0; c < m; c++) x[i * m + c] = a[i * m + c] * b[i];
}

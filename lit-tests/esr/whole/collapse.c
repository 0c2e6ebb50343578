// Loops that people collapse themselves.
// RUN: stencils --rank 2 clang -O2 %s > %t
// RUN: grep -E 'collapsed loop|made .*version' %t | FileCheck %s --implicit-check-not=remark
// RUN: stencils --rank 2 --settings 'esr<check>' --prefix CHECKED clang -O3 %s
#include "../Inputs/stencil.h"

// EXPECT cross: exp 4 -> 1, div 1 -> 0
// CHECKED cross: exp 4 -> 5
RESTRICTED(cross) {
  if (n < 3) return;
  // CHECK: collapse.c:[[#@LINE+1]]:{{.*}} walked the collapsed loop as rows
  for (int at = 0; at < (n - 2) * (m - 2); at++) {
    int j = at / (n - 2) + 1, i = at % (n - 2) + 1;
    x[j * n + i] = exp(a[j * n + i - 1]) + exp(a[j * n + i + 1]) + exp(a[(j - 1) * n + i]) + exp(a[(j + 1) * n + i]);
  }
}

// It starts and ends within a row, and values are carried through it and out of it.
STENCIL(carries) {
  double total = 0;
  long last = 0;
  // CHECK: collapse.c:[[#@LINE+1]]:{{.*}} walked the collapsed loop as rows
  for (long at = 3; at < n * m - 2; at++) x[at] = total = total / 2 + a[last = at % n] * b[at / n];
  if (n) y[0] = total + last;
}

// A negative dividend rounds the other way, so the test before the loop sends this to the original.
STENCIL(starts_below_zero) {
  if (!n) return;
  // CHECK: collapse.c:[[#@LINE+1]]:{{.*}} walked the collapsed loop as rows
  for (int at = -m; at < n * m - m; at++) x[at + m] = at / n * 1000 + at % n;
}

// The rest are left as they are.
STENCIL(steps_by_two) {
  for (int at = 0; at < n * m; at += 2) x[at] = a[at % n] * b[at / n];
}

STENCIL(divisor_changes) {
  for (int at = 0; at < n * m; at++) x[at] = a[at % (1 + at / 2)] * b[at / (1 + at / 2)];
}

STENCIL(short_rows) {
  for (int at = 0; at < n * m; at++) x[at] = a[at % 3] * b[at / 3];
}

STENCIL(may_not_divide) {
  for (int at = 0; at < n * m; at++)
    if (a[at] > 1) x[at] = a[at % (n - 1 + (n == 1))] * b[at / (n - 1 + (n == 1)) / 2];
}

STENCIL(picks_bits) {
  for (unsigned at = 0; at < n * m; at++) x[at] = (int)(a[at >> 5] * 1000) >> (at & 31);
}

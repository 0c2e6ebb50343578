// Windows that the author slides through variables become counted loops over plain loads.
// RUN: stencils --overlap clang -O2 %s | FileCheck %s
#include "../Inputs/stencil.h"

// CHECK: windows.c:[[#@LINE+5]]:{{.*}} prepared the loop: counted the iterations before its last, loaded what it slid
// EXPECT fetch_in_the_test: exp 2 -> 1
STENCIL(fetch_in_the_test) {
  if (n < 1) return;
  T last = a[0], own = last, next = last;
  for (int i = 0, ahead = 1; (ahead < n && (next = a[ahead], 1)) || i == --ahead; last = own, own = next, i++, ahead++)
    x[i] = exp(next) - exp(last);
}

// EXPECT leaves_in_the_middle: vectorised
STENCIL(leaves_in_the_middle) {
  if (n < 1) return;
  T last = 0, own = a[0];
  for (int i = 0;; i++) {
    x[i] = own * 3 - last;
    if (i + 1 >= n) break;
    y[i] = last, last = own, own = a[i + 1];
  }
}

// The variables start as zeros, and are seen after the loop.
// EXPECT starts_with_zeros: exp 3 -> 1
STENCIL(starts_with_zeros) {
  T first = 0, second = 0;
  for (int i = 0; i < n; i++) {
    T third = a[i];
    x[i] = exp(first) + exp(second) * exp(third);
    first = second, second = third;
  }
  if (n) y[0] = first - second;
}

// The window is in `y`, and holds its last values afterwards.
// CHECK: windows.c:[[#@LINE+4]]:{{.*}} prepared the loop: kept its variables in registers, loaded what it slid
// EXPECT window_in_memory: store 4 -> 1, vectorised
STENCIL(window_in_memory) {
  if (n < 3) return;
  for (int i = 0; i < n; i++) {
    y[2] = a[i];
    x[i] = y[0] * y[1] + y[2];
    y[0] = y[1], y[1] = y[2];
  }
}

// The window lies in the output, which the test before the loop finds.
HELPER void _slide(int n, const T *a, T *x, T *w) {
  for (int i = 0; i < n; i++) w[2] = a[i], x[i] = w[0] * w[1] + w[2], w[0] = w[1], w[1] = w[2];
}
// EXPECT window_in_the_output: store unchanged
STENCIL(window_in_the_output) {
  if (n > 6) _slide(n, a, x, x + n / 2);
}

// The elements that the variables remember have been overwritten.
// EXPECT in_place: exp unchanged
STENCIL(in_place) {
  T first = 0, second = 0;
  for (int i = 0; i < n; i++) {
    T third = x[i];
    x[i] = exp(first) - exp(third);
    first = second, second = third;
  }
}

// An element decides when the loop leaves.
// CHECK: windows.c:[[#@LINE+4]]:{{.*}} not reused: the loop may exit early
// EXPECT leaves_by_an_element: exp unchanged
STENCIL(leaves_by_an_element) {
  T last = 0;
  for (int i = 0; i < n; i++) {
    if (a[i] > 2) break;
    x[i] = exp(a[i]) - exp(last), last = a[i];
  }
}

// CHECK: windows.c:[[#@LINE+3]]:{{.*}} not reused: no test before the loop can tell in which iteration it leaves
// EXPECT leaves_by_a_square: exp unchanged
STENCIL(leaves_by_a_square) {
  for (int i = 1; i < n; i++) {
    if ((i * i ^ 5) == m - 9) break;
    x[i] = exp(a[i]) - exp(a[i - 1]);
  }
}

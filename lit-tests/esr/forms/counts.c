// Counters that might wrap, so that ScalarEvolution does not count their loops. A test before the loop shows they do not.
// RUN: stencils --overlap --errors clang -O3 %s
// RUN: stencils --overlap --prefix WRAPV clang -O2 -fwrapv %s
#include "../Inputs/stencil.h"

#define CHANGE(i, by) x[i] = log(a[i]) - log(a[(i) - (by)])

HELPER void _up_to(size_t last, const T *a, T *x) {
  for (size_t i = 1; i <= last; i++) CHANGE(i, 1);
}
// EXPECT inclusive: log 2 -> 1
STENCIL(inclusive) {
  if (n > 0) _up_to(n - 1, a, x);
}

HELPER void _down_to(size_t first, size_t last, const T *a, T *x) {
  for (size_t i = last; i >= first; i--) CHANGE(i, 1);
}
// EXPECT downward: log 2 -> 1
STENCIL(downward) {
  if (n > 0) _down_to(1 + n % 2, n - 1, a, x);
}

HELPER void _by_twos(size_t end, const T *a, T *x) {
  for (size_t i = 2; i < end; i += 2) CHANGE(i, 2);
}
// EXPECT strided: log 1 -> 0.5
STENCIL(strided) { _by_twos(n, a, x); }

HELPER void _by(int step, int end, const T *a, T *x) {
  for (int i = step; i < end; i += step) CHANGE(i, step);
}
// EXPECT unknown_step: log 1 -> 0.5
// WRAPV unknown_step: log unchanged
STENCIL(unknown_step) { _by(2 + n % 2, n, a, x); }

HELPER void _back(const T *first, const T *a, T *x) {
  for (; a > first; a--, x--) CHANGE(0, 1);
}
// EXPECT pointers: log 2 -> 1
STENCIL(pointers) {
  if (n > 0) _back(a, a + n - 1, x + n - 1);
}

// The counter steps over the bound and wraps, and only meets it the second time round.
HELPER void _round(size_t start, size_t bound, size_t step, const T *a, T *x) {
  for (size_t i = start; i < bound; i += step, a++, x++) CHANGE(0, 1);
}
// EXPECT wraps: log unchanged
STENCIL(wraps) {
  size_t step = (1ul << 58) + 1;
  for (int at = 1; at + 128 <= n; at += 128) _round(-1ul - 100 * step, -1ul, step, a + at, x + at);
}

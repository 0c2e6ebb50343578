// One-dimensional loops as people write them: no restrict, and the default rules for errno and contraction.
// RUN: stencils --overlap clang -O3 %s
// RUN: stencils --overlap clang -O2 -g %s
#include "../Inputs/stencil.h"

// EXPECT int_counter: fdiv 2 -> 1, vectorised
STENCIL(int_counter) {
  for (int i = 1; i < n; i++) x[i] = a[i] / b[i] - a[i - 1] / b[i - 1];
}

// EXPECT size_t_counter: fdiv 2 -> 1, vectorised
STENCIL(size_t_counter) {
  for (size_t i = 0; i + 1 < (size_t)n; i++) x[i] = a[i + 1] / b[i + 1] - a[i] / b[i];
}

// EXPECT unsigned_counter: exp 2 -> 1
STENCIL(unsigned_counter) {
  for (unsigned i = 1; i < (unsigned)n; i++) x[i] = exp(a[i]) - exp(a[i - 1]);
}

// EXPECT pointer_walk: fdiv 2 -> 1, vectorised
STENCIL(pointer_walk) {
  if (n == 0) return;
  for (const T *last = a + n - 1; a != last; a++, b++) *x++ = a[1] / b[1] - a[0] / b[0];
}

// EXPECT downward: exp 2 -> 1
STENCIL(downward) {
  for (int i = n - 1; i > 0; i--) x[i] = exp(a[i]) - exp(a[i - 1]);
}

// EXPECT counting_down_while_walking_up: exp 2 -> 1
STENCIL(counting_down_while_walking_up) {
  while (--n > 0) *x++ = exp(a[1]) - exp(a[0]), a++;
}

// EXPECT every_other_point: exp 1 -> 0.5
STENCIL(every_other_point) {
  for (int i = 1; i < n - 1; i += 2) x[i] = exp(a[i + 1]) - exp(a[i - 1]);
}

// The odd points never become even ones.
// EXPECT stride_misses_neighbour: exp 1 -> 1
STENCIL(stride_misses_neighbour) {
  for (int i = 1; i < n; i += 2) x[i] = exp(a[i]) - exp(a[i - 1]);
}

HELPER void with_increment(int count, long step, const T *a, T *x) {
  for (int i = 1; i < count; i++) x[i * step] = exp(a[i * step]) - exp(a[(i - 1) * step]);
}

// EXPECT stride_known_at_run_time: exp 1 -> 0.5
STENCIL(stride_known_at_run_time) { with_increment(n / 2, m + 1, a, x); }

// EXPECT far_apart: exp 2 -> 1
STENCIL(far_apart) {
  for (int i = 0; i < n - 12; i++) x[i] = exp(a[i + 12]) - exp(a[i]);
}

// EXPECT function_of_the_counter: sin 2 -> 1
STENCIL(function_of_the_counter) {
  for (int i = 0; i < n; i++) x[i] = a[i] * (sin(0.1 * (i + 1)) - sin(0.1 * i));
}

// EXPECT product_inside_fmuladd: fdiv 2 -> 1, fmul 2 -> 1, vectorised
STENCIL(product_inside_fmuladd) {
  for (int i = 1; i < n; i++) x[i] = 1 / (a[i] * b[i] + 3) - 1 / (a[i - 1] * b[i - 1] + 3);
}

// EXPECT operands_commuted: exp 2 -> 1
STENCIL(operands_commuted) {
  for (int i = 1; i < n; i++) x[i] = exp(a[i] * b[i]) - exp(b[i - 1] * a[i - 1]);
}

// EXPECT reduction: exp 2 -> 1
STENCIL(reduction) {
  T sum = 0;
  for (int i = 1; i < n; i++) sum += fabs(exp(a[i]) - exp(a[i - 1]));
  if (n) *x = sum;
}

// EXPECT value_used_after_the_loop: exp 2 -> 1
STENCIL(value_used_after_the_loop) {
  T last = 0;
  for (int i = 1; i < n; i++) x[i] = exp(a[i]) - (last = exp(a[i - 1]));
  if (n) *y = last;
}

// The source carries the element itself, which is the same as reading it again.
// EXPECT element_carried_by_hand: exp 2 -> 1
STENCIL(element_carried_by_hand) {
  if (n == 0) return;
  T before = a[0];
  for (int i = 1; i < n; i++) {
    T now = a[i];
    x[i] = exp(now) - exp(before);
    before = now;
  }
}

static __attribute__((noinline)) T opacity(T t) { return 1 / (1 + t * t); }

// EXPECT pure_function_not_inlined: fdiv 2 -> 1
STENCIL(pure_function_not_inlined) {
  for (int i = 1; i < n; i++) x[i] = opacity(a[i]) - opacity(a[i - 1]);
}

// EXPECT clamped_index: exp 3 -> 1
STENCIL(clamped_index) {
  for (int i = 0; i < n; i++) x[i] = exp(a[MIN(i + 1, n - 1)]) - 2 * exp(a[i]) + exp(a[MAX(i - 1, 0)]);
}

static T van_leer(T left, T right) { return left * right <= 0 ? 0 : 2 * left * right / (left + right); }
#define SLOPE(i) van_leer(a[i] - a[(i) - 1], a[(i) + 1] - a[i])

// EXPECT slope_limiter: fdiv <= 1
STENCIL(slope_limiter) {
  for (int i = 2; i < n - 1; i++) x[i] = SLOPE(i) - SLOPE(i - 1);
}

// EXPECT edge_chosen_by_a_test: exp 2 -> 1
STENCIL(edge_chosen_by_a_test) {
  for (int i = 0; i < n; i++) x[i] = exp(a[i]) - exp(a[i == 0 ? 0 : i - 1]);
}

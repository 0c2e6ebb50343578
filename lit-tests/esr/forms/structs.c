// Arrays of structs and interleaved channels.
// RUN: stencils --channels 3 --overlap clang -O3 %s
#include "../Inputs/stencil.h"

typedef struct { T density, momentum, energy; } State;

static T pressure(State q) { return exp(q.energy - q.momentum * q.momentum / q.density); }

// EXPECT array_of_structs: exp 2 -> 1, fdiv 2 -> 1
STENCIL(array_of_structs) {
  const State *q = (const State *)a;
  for (int i = 1; i < n; i++) x[i] = pressure(q[i]) - pressure(q[i - 1]);
}

// The field that is written lies between those that are read.
// EXPECT field_of_the_same_array: exp 2 -> 1
STENCIL(field_of_the_same_array) {
  State *q = (State *)x;
  for (int i = 1; i < n; i++) q[i].momentum = exp(q[i].energy / q[i].density) - exp(q[i - 1].energy / q[i - 1].density);
}

// EXPECT different_fields: exp 2 -> 2
STENCIL(different_fields) {
  const State *q = (const State *)a;
  for (int i = 1; i < n; i++) x[i] = exp(q[i].density) - exp(q[i - 1].energy);
}

// EXPECT loop_over_channels: exp 6 -> 3
STENCIL(loop_over_channels) {
  for (int i = 1; i < n; i++)
    for (int c = 0; c < 3; c++) x[3 * i + c] = exp(a[3 * i + c]) - exp(a[3 * (i - 1) + c]);
}

// EXPECT channels_in_one_loop: exp 6 -> 3
STENCIL(channels_in_one_loop) {
  for (int i = 3; i < 3 * n; i++) x[i] = exp(a[i]) - exp(a[i - 3]);
}

HELPER void any_channels(int n, int channels, const T *a, T *x) {
  for (int c = 0; c < channels; c++)
    for (int i = 1; i < n; i++) x[i * channels + c] = exp(a[i * channels + c]) - exp(a[(i - 1) * channels + c]);
}

// EXPECT channels_known_at_run_time: exp 6 -> 3
STENCIL(channels_known_at_run_time) { any_channels(n, m + 2, a, x); }

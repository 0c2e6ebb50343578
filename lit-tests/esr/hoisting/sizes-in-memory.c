// Where the arrays and their sizes are kept.
// RUN: stencils --rank 2 clang -O3 %s
// RUN: stencils --rank 2 clang -O2 %s
#include "../Inputs/stencil.h"
#include <string.h>

#define CROSS(F) (F(j, i + 1) - F(j, i - 1) + F(j + 1, i) - F(j - 1, i))
#define INTERIOR(Index, n, m) \
  for (Index j = 1; j + 1 < m; j++) \
    for (Index i = 1; i + 1 < n; i++)

#pragma GCC visibility push(hidden)
T field[40][400], change[40][400];
const T *input;
T *output;
int columns, rows;
#pragma GCC visibility pop

// EXPECT static_arrays: exp 4 -> 1
STENCIL(static_arrays) {
#define FIELD(j, i) exp(field[j][i])
  for (int j = 0; j < m; j++) memcpy(field[j], a + j * n, n * sizeof *a);
  INTERIOR(int, n, m) change[j][i] = CROSS(FIELD);
  for (int j = 0; j < m; j++) memcpy(x + j * n, change[j], n * sizeof *a);
}

#define GLOBAL(j, i) exp(input[(j) * columns + (i)])
HELPER void on_globals(void) { INTERIOR(int, columns, rows) output[j * columns + i] = CROSS(GLOBAL); }

// EXPECT global_pointers_and_sizes: exp 4 -> 1
STENCIL(global_pointers_and_sizes) { input = a, output = x, columns = n, rows = m, on_globals(); }

typedef struct { int nx, ny; T scale; const T *u; T *out; } Model;
#define MEMBER(j, i) exp(s->scale * s->u[(j) * s->nx + (i)])
HELPER void on_model(Model *s) { INTERIOR(int, s->nx, s->ny) s->out[j * s->nx + i] = CROSS(MEMBER); }

// EXPECT members_of_a_struct: exp 4 -> 1
STENCIL(members_of_a_struct) { on_model(&(Model){n, m, 0.5, a, x}); }

// EXPECT unsigned_indices: exp 4 -> 1
STENCIL(unsigned_indices) {
#define FLAT(j, i) exp(a[(j) * (unsigned)n + (i)])
  INTERIOR(unsigned, (unsigned)n, (unsigned)m) x[j * n + i] = CROSS(FLAT);
}

// EXPECT pitch_in_bytes: exp 4 -> 1
STENCIL(pitch_in_bytes) {
#define PITCHED(j, i) exp(((const T *)((const char *)a + (j) * pitch))[i])
  ptrdiff_t pitch = n * sizeof *a;
  INTERIOR(int, n, m) x[j * n + i] = CROSS(PITCHED);
}

// EXPECT one_loop_over_all_cells: exp 4 -> <= 3
STENCIL(one_loop_over_all_cells) {
  for (int at = n; at < n * (m - 1); at++) x[at] = exp(a[at + 1]) - exp(a[at - 1]) + exp(a[at + n]) - exp(a[at - n]);
}

// EXPECT blocked: exp 4 -> <= 1.2
STENCIL(blocked) {
#define AT(j, i) exp(a[(j) * n + (i)])
  for (int start = 1; start < n - 1; start += 64)
    for (int j = 1; j < m - 1; j++)
      for (int i = start; i < MIN(start + 64, n - 1); i++) x[j * n + i] = CROSS(AT);
}

// Interleaved channels that are treated alike become one long row.
// RUN: stencils --type u8 --overlap clang -O2 %s | FileCheck %s
// RUN: stencils --type f32 --overlap clang -O3 -DREAL %s | FileCheck %s
#ifdef REAL
#define T float
#else
#define T unsigned char
#endif
#include "../Inputs/stencil.h"

struct pixel {
  T r, g, b;
};
#define PIXELS \
  const struct pixel *p = (const void *)a; \
  struct pixel *q = (void *)x
#define SMOOTH(c) ((p[i - 1].c + 2 * p[i].c + p[i + 1].c) / 4)

// EXPECT loop_over_channels: vectorised
STENCIL(loop_over_channels) {
  // CHECK: channels.c:[[#@LINE+1]]:{{.*}} merged its channels
  for (int i = 1; i < n / 4 - 1; i++)
    for (int c = 0; c < 4; c++) x[4 * i + c] = (a[4 * i + c - 4] + 2 * a[4 * i + c] + a[4 * i + c + 4]) / 4;
}

STENCIL(fields_in_any_order) {
  PIXELS;
  // CHECK: channels.c:[[#@LINE+1]]:{{.*}} merged its channels
  for (int i = 1; i < n / 3 - 1; i++) {
    T r = SMOOTH(r), g = SMOOTH(g), b = SMOOTH(b);
    q[i].b = b, q[i].r = r, q[i].g = g;
  }
}

// CHECK-NOT: merged its channels
STENCIL(channels_change_places) {
  PIXELS;
  for (int i = 1; i < n / 3 - 1; i++) q[i].r = SMOOTH(b), q[i].g = SMOOTH(g), q[i].b = SMOOTH(r);
}

STENCIL(one_channel_differs) {
  PIXELS;
  for (int i = 1; i < n / 3 - 1; i++) q[i].r = SMOOTH(r), q[i].g = SMOOTH(g), q[i].b = SMOOTH(b) + 1;
}

STENCIL(one_channel_is_left_alone) {
  PIXELS;
  for (int i = 1; i < n / 3 - 1; i++) q[i].r = SMOOTH(r), q[i].g = SMOOTH(g);
}

STENCIL(in_place) {
  struct pixel *p = (void *)x;
  for (int i = 1; i < n / 3 - 1; i++) p[i].r = SMOOTH(r), p[i].g = SMOOTH(g), p[i].b = SMOOTH(b);
}

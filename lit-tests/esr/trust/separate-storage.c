// The two pointers are in separate allocations in every iteration, but they change places, so one row writes what a
// later row reads.
// RUN: each-way %t %clang %s
#include <stdlib.h>
#ifndef __clang__
#define __builtin_assume_separate_storage(a, b) (void)0
#endif
enum { H = 12, W = 120 };
__attribute__((noinline)) void leapfrog(double *to, double *from, int h, int w) {
  for (int j = 1; j < h - 1; j++) {
    __builtin_assume_separate_storage(to, from);
    for (int i = 0; i < w; i++) to[j * w + i] = 1 / from[(j - 1) * w + i] + 1 / from[(j + 1) * w + i];
    double *old = to;
    to = from, from = old;
  }
}
int main(void) {
  static volatile double want[2][H * W];
  double *got[2] = {malloc(sizeof want[0]), malloc(sizeof want[0])};
  volatile int h = H, w = W;
  for (int i = 0; i < H * W; i++) want[0][i] = got[0][i] = 1 + i % 7, want[1][i] = got[1][i] = 2 + i % 5;
  leapfrog(got[1], got[0], h, w);
  for (int j = 1; j < H - 1; j++)
    for (int i = 0; i < W; i++)
      want[j & 1][j * W + i] = 1 / want[~j & 1][(j - 1) * W + i] + 1 / want[~j & 1][(j + 1) * W + i];
  int wrong = 0;
  for (int i = 0; i < H * W; i++) wrong |= got[0][i] != want[0][i] || got[1][i] != want[1][i];
  free(got[0]), free(got[1]);
  return wrong;
}

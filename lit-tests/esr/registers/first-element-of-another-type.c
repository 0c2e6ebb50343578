// The element before a row is read ahead of the loop, under another name or alignment than the rest.
// RUN: clang %s -o %t.plain && %t.plain > %t.expected
// RUN: %clang -O3 -ffp-contract=off -fverify-intermediate-code %s -o %t && %t | diff %t.expected -
// RUN: env SEMEL_OPTIONS='esr<force>' %clang -O3 -ffp-contract=off -Rpass=semel-esr %s -o %t 2>&1 | FileCheck %s
// RUN: %t | diff %t.expected -
// CHECK-COUNT-3: reused fdiv

#include <stdio.h>
#include <string.h>
typedef float Four __attribute__((vector_size(16)));
struct Line {
  double left;
  struct Cell {
    double v;
  } cell[63];
};
__attribute__((noinline)) void steps(struct Line *s, struct Line *q, double *restrict o, int count, long n) {
  for (int t = 0; t < count; t++) {
    q->left = t + 1;
    double before = s->left;
    long i = 0;
    do
      o[t * 64 + i] = 1 / before + 1 / s->cell[i].v, before = s->cell[i].v;
    while (++i < n);
  }
}
__attribute__((noinline)) void rows(struct Line *s, struct Line *q, double *restrict o, int height, long n) {
  for (int j = 0; j < height; j++) {
    q[j].left = j + 1;
    double p0 = s[j].left, p1 = s[j + 1].left;
    for (long i = 0; i < n; i++) {
      double c0 = s[j].cell[i].v, c1 = s[j + 1].cell[i].v;
      o[j * 64 + i] = 1 / (p0 + c0) + 1 / (p1 + c1);
      p0 = c0, p1 = c1;
    }
  }
}
__attribute__((noinline)) void unaligned(char *p, long step, Four *restrict o, long n) {
  Four before;
  memcpy(&before, p - step, sizeof before);
  for (long i = 0; i < n; i++) {
    Four now = *(Four *)(p + i * step);
    o[i] = 1 / before + 1 / now, before = now;
  }
}
struct Line lines[9], *volatile line = lines;
double out[2][640];
Four fours[4] = {{2}, {2, 2, 2, 2}, {2}}, four;
volatile long one = 1;
int main(void) {
  for (int j = 0; j < 9; j++) {
    lines[j].left = 100;
    for (int i = 0; i < 63; i++)
      lines[j].cell[i].v = 1;
  }
  steps(line, line, out[0], 4 * one, 32 * one);
  rows(line, line, out[1], 8 * one, 32 * one);
  unaligned((char *)(fours + 2), 20 * one, &four, one);
  for (int j = 0; j < 8; j++)
    printf("%g %g %g\n", out[0][64 * j], out[1][64 * j], four[0]);
}

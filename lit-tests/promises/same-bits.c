// Without fast-math flags the bits are the same: for kept values, for the exact identities, on zeros, infinities and
// subnormal numbers, and when the arrays overlap. No cell beyond those that the source reads is touched.
// RUN: same-output %t %clang -O2 -ffp-contract=off %s -lm
// RUN: %clang -O2 -ffp-contract=off -Rpass=semel -c %s -o %t.o 2>&1 | FileCheck %s
// The output is the same each time, and with -g.
// RUN: env SEMEL_OPTIONS=all %clang -O2 -S -emit-llvm %s -o %t.first.ll
// RUN: env SEMEL_OPTIONS=all MALLOC_TOP_PAD_=77777 MALLOC_PERTURB_=1 %clang -O2 -S -emit-llvm %s -o - | diff %t.first.ll -
// RUN: code() { opt -strip-debug -S | grep '^  ' | sed -E 's/,? ![a-z.]+ ![0-9]+//g; s/[!#][0-9]+//g'; }; \
// RUN:   code < %t.first.ll > %t.code; env SEMEL_OPTIONS=all %clang -O2 -g -S -emit-llvm %s -o - | code | diff %t.code -
#include <math.h>
#include <stdio.h>
#include <sys/mman.h>
#define KEPT __attribute__((noinline))
enum { W = 128, H = 8, PAGE = 4096 };

KEPT void identities(double *o, const double *a, const double *b, int n) {
  // CHECK: same-bits.c:[[#@LINE+1]]:{{.*}} reused
  for (int i = 1; i < n - 1; i++)
    o[i] = 1 / (a[i] + b[i]) - 1 / (b[i - 1] + a[i - 1]) + 3 / (a[i] + a[i]) - 3 / (2 * a[i - 1]) +
           5 / (a[i] + -b[i]) - 5 / (a[i - 1] - b[i - 1]) + 7 / ((a[i - 1] - a[i]) * (a[i - 1] - a[i])) +
           7 / ((a[i + 1] - a[i]) * (a[i + 1] - a[i]));
}

KEPT void rows(double *o, const double *a, int h, int w) {
  for (int j = 1; j < h; j++)
    // CHECK: same-bits.c:[[#@LINE+1]]:{{.*}} reused
    for (int i = 1; i < w; i++) o[j * w + i] = cos(a[j * w + i]) + cos(a[(j - 1) * w + i]) + cos(a[j * w + i - 1]);
}

// Fills whole pages, between two that may not be touched.
static double *fenced(int seed) {
  char *pages = mmap(0, sizeof(double[H * W]) + 2 * PAGE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  double *cells = (double *)(pages + PAGE);
  mprotect(cells, sizeof(double[H * W]), PROT_READ | PROT_WRITE);
  const double odd[] = {0.0, -0.0, INFINITY, -INFINITY, 5e-324, 1e308, NAN};
  for (int i = 0; i < H * W; i++) cells[i] = i % 23 == seed ? odd[i % 7] : sin(i * seed) * (1 << i % 30);
  return cells;
}

static void print(const double *cells) {
  for (int i = 0; i < H * W; i++) isnan(cells[i]) ? puts("nan") : printf("%a\n", cells[i]);
}

int main(void) {
  volatile int h = H, w = W;
  double *a = fenced(1), *b = fenced(2), *o = fenced(3);
  identities(o, a, b, h * w), print(o);
  rows(o, a, h, w), print(o);
  identities(0, 0, 0, h - H), rows(0, 0, h, w - W);
  rows(a, a, h, w), print(a);
  identities(b + 1, b, o, h * w - 1), print(b);
}

// A nest takes the stack that its rows need, and all the buffers that are live at once stay within `stack=`.
// RUN: clang -O2 -DLIBRARY -c %s -o %t.o
// RUN: %clang -O3 %s %t.o -o %t && %t 100 4000 && %t 1500 66000 && %t 20000 66000
// RUN: not %t 1500 20000
// RUN: env SEMEL_OPTIONS='esr<stack=4096>' %clang -O3 %s %t.o -o %t && %t 100 4600 && %t 1500 4600
// RUN: env SEMEL_OPTIONS='esr<no-rows>' %clang -O3 %s %t.o -o %t && %t 1500 500
// RUN: %clang -O3 -S -o - -Werror -Wframe-larger-than=1024 %s | FileCheck %s --implicit-check-not=malloc
// CHECK: nest:
#include <stdint.h>
#include <stdlib.h>

// Stands in for the library's, and notes how far down the stack it runs.
#ifdef LIBRARY
uintptr_t deepest = UINTPTR_MAX;
double cos(double x) {
  uintptr_t here = (uintptr_t)__builtin_frame_address(0);
  deepest = here < deepest ? here : deepest;
  return x + 1;
}
#else
extern volatile uintptr_t deepest;
static double in[8 * 20000], out[8 * 20000];
double cos(double);

__attribute__((noinline)) void nest(int n, int m, const double *restrict a, double *restrict x) {
  for (int j = 1; j < m - 1; j++)
    for (int i = 1; i < n; i++) x[j * n + i] = cos(a[(j + 1) * n + i]) - cos(a[(j - 1) * n + i]) * cos(a[j * n + i - 1]);
}

int main(int count, char **words) {
  nest(atoi(words[1]), 8, in, out);
  __asm__ volatile("" : : "r"(in), "r"(out) : "memory");
  return (uintptr_t)__builtin_frame_address(0) - deepest > strtoul(words[2], 0, 10);
}
#endif

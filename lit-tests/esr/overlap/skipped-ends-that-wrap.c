// One end of a range of addresses is never reached, and wraps.
// RUN: clang %s -o %t.plain && %t.plain > %t.expected
// RUN: env SEMEL_OPTIONS='esr<force>' %clang -O3 -fverify-intermediate-code -Rpass=semel-esr %s -o %t 2>&1 | FileCheck %s
// RUN: %t | diff %t.expected -
// CHECK-COUNT-3: reused sdiv

#include <stdio.h>
__attribute__((noinline)) void empty_first_row(long *o, const long *a, long d, long m, long s, long height) {
  for (long j = 0; j < height; j++)
    for (long i = 0; i < m + j * s; i++)
      o[i] = a[i] / d + a[i + 1] / d + a[i + 2] / d;
}
__attribute__((noinline)) void beside(long (*restrict o)[64], long (*a)[64], long *e, long d, long n, long height,
                                      long m, long s, const char *restrict is_on) {
  for (long j = 0; j < height; j++) {
    for (long i = 0; i < n; i++)
      o[j][i] = a[j][i] / d + a[j + 1][i] / d + a[j + 2][i] / d;
    if (is_on[j])
      for (long k = 0; k < m + j * s; k++)
        e[k] += 1;
  }
}
__attribute__((noinline)) void unread_neighbour(long *o, long *restrict r, const long *a, long s,
                                                const long *restrict b, long d, long n) {
  for (long i = 0; i < n; i++) {
    o[i] = a[i * s] + b[i] / d + b[i + 1] / d;
    r[i] = a[i * s];
    if (b[i] < 0)
      r[i] += a[(i + 1) * s];
  }
}
long line[100], in[20][64], out[20][64], cell = 5, pair[2] = {1, 2}, result;
volatile long huge = 1L << 60, one = 1;
int main(void) {
  for (int i = 0; i < 100; i++)
    line[i] = i;
  empty_first_row(line + 2, line, one, 30 - huge, huge, 2 * one);
  beside(out, in, in[3], one, 40, 6 * one, 8 - huge, huge, "\0\1\0\0\0\0");
  unread_neighbour(&cell, &result, &cell, huge - 1, pair, one, one);
  printf("%ld %ld %ld\n", line[20], out[2][0], result);
}

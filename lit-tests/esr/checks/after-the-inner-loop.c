// A check after the inner loop sees the values of its last iteration, and fails on them.
// RUN: each-way %t %clang %s
#include <stdlib.h>

__attribute__((noreturn, noinline, cold)) void fail(int which) { exit(which != 2); }

__attribute__((noinline)) void rows(float *restrict o, const float *restrict a, long n, long m, long step, size_t size, long limit) {
  for (long j = 0; j < m; j++) {
    long reached = 0, i = 0;
    do {
      if ((size_t)(j * 1000 + i) >= size) fail(1);
      o[j * 1000 + i] = a[j * 1000 + i] * 2 + 1, reached = i * step;
    } while (++i < n);
    if (reached >= limit) fail(2);
  }
}

float o[9000], a[9000];
int main(void) { return rows(o, a, 100, 4, 1, 9000, 99), 1; }

// Allocated memory takes the type of its last store, so a store of another type can end an element that has been read.
// RUN: clang %s -o %t.plain && %t.plain > %t.expected
// RUN: %clang -O3 -fverify-intermediate-code -Rpass=semel-esr %s -o %t 2>&1 | FileCheck %s
// RUN: %t | diff %t.expected -
// CHECK-COUNT-2: reused fdiv

#include <stdio.h>
#include <stdlib.h>
__attribute__((noinline)) void before(float *a, int *count, float *restrict o, long n) {
  float last = a[0];
  *count = n;
  for (long i = 1; i < n; i++)
    o[i] = 1 / last + 1 / a[i], last = a[i];
}
__attribute__((noinline)) void converts(float *a, int *o, long n) {
  float p2 = a[0], p1 = a[1];
  for (long i = 2; i < n; i++) {
    float now = a[i];
    o[i] = 100 / p1 + 100 / now + p2;
    p2 = p1, p1 = now;
  }
}
__attribute__((noinline)) void tags(float *a, int *tag, float *restrict o, long n) {
  for (long i = 0; i < n; i++) {
    float x = a[i], y = a[i + 1];
    tag[i] = i;
    o[i] = 100 / x + 100 / y + x;
  }
}
float out[2][40];
int main(void) {
  void *volatile memory[3];
  for (int k = 0; k < 3; k++) {
    float *a = memory[k] = malloc(64 * sizeof *a);
    for (int i = 0; i < 64; i++)
      a[i] = 2;
  }
  volatile long n = 40;
  before(memory[0], memory[0], out[0], n);
  converts(memory[1], memory[1], n);
  tags(memory[2], memory[2], out[1], n);
  for (int i = 2; i < 40; i++)
    printf("%g %d %g\n", out[0][i - 1], ((int *)memory[1])[i], out[1][i]);
}

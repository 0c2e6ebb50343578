// The loop lowers its own bound in its second iteration. The first bound times the stride would wrap to zero.
// RUN: %clang -O3 -fverify-intermediate-code -Rpass=semel-esr %s -o %t 2>&1 | FileCheck %s
// RUN: %t | FileCheck %s --check-prefix=RESULT
// CHECK: hoisted loads
// RESULT: 3 2

#include <stdio.h>
#include <sys/mman.h>
__attribute__((noinline)) void f(long *o, long s, const long *restrict a, long d, const long *n) {
  for (long i = 0; i < *n; i++)
    o[i * s] = a[i] / d + a[i + 1] / d + a[i + 2] / d;
}
long a[] = {7, 7, 7, 0};
volatile long stride = 1L << 30, divisor = 7;
int main(void) {
  long *o = mmap(0, 8 * stride + 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (o == MAP_FAILED || mprotect(o, 8, PROT_READ | PROT_WRITE) || mprotect(o + stride, 8, PROT_READ | PROT_WRITE))
    return perror("mmap"), 1;
  o[stride] = (1L << 31) + 1;
  f(o, stride, a, divisor, o + stride);
  printf("%ld %ld\n", o[0], o[stride]);
}

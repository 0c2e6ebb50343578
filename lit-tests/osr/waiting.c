// The last iteration never ends, so `i` does not overflow; but ScalarEvolution counts without it, and `u` wraps there.
// RUN: %clang -O2 -Rpass-missed=semel-osr %s -o %t 2>&1 | FileCheck %s
// RUN: %t | FileCheck %s --check-prefix=RESULT
// CHECK: division kept: the counter may wrap
// RESULT: {{^}}106{{$}}

#include <pthread.h>
#include <stdio.h>
_Atomic unsigned out, made, allowed = 2147;
volatile int bound = 2147483647, divisor = 1000;
__attribute__((noinline)) void produce(int n, unsigned w) {
  unsigned u = 0;
  int i = 0;
  do {
    out = u / w;
    for (unsigned k = ++made; k > allowed;)
      ;
    u += 2000500, i += 1000000;
  } while (i < n);
}
static void *run(void *p) { return produce(bound, divisor), p; }
int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, run, 0);
  while (made < 2148)
    ;
  printf("%u\n", out);
}

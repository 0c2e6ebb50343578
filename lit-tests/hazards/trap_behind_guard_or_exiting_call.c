// RUN: every-pass run %s %t
/* Right result: exit 0, no SIGFPE or SIGSEGV. The invariant divisions and load must stay behind
   their guard, the zero-trip test, and a call that does not come back. */
#include <stdlib.h>
static void leave_if_zero(int d) { if (!d) exit(0); }
void (*volatile checker)(int) = leave_if_zero;
volatile int out;
__attribute__((noinline)) void guarded(int n, int a, int d) {
  for (int i = 0; i < n; i++)
    out = d > 0 && i < a / d;
}
__attribute__((noinline)) void zero_trip(int n, int a, int d) {
  for (int i = 0; i < n; i++)
    out = a / d + i;
}
__attribute__((noinline)) int after_call(int c, int a, int d, const int *restrict p) {
  if (c) out = a / d + *p;
  checker(d);
  return a / d + *p;
}
int main(void) {
  volatile int zero = 0, three = 3, minus = -1, lowest = -2147483647 - 1;
  int *volatile null = 0;
  guarded(three, three, zero);
  guarded(three, lowest, minus);
  zero_trip(zero, three, zero);
  out = after_call(zero, three, zero, null);
  return 1;
}

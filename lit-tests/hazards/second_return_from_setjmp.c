// RUN: every-pass run %s %t
/* Right result: exit 0. The cell changes between the two returns of setjmp, along a path that the
   control-flow graph does not show, so neither the load nor the quotient can be reused. */
#include <setjmp.h>
static jmp_buf env;
int shared = 5;
__attribute__((noinline)) static void bail(void) { longjmp(env, 1); }
__attribute__((noinline)) int twice(int *cell) {
  const int before = 100 / *cell;
  if (setjmp(env)) return before - 100 / *cell;
  *cell = 10;
  bail();
  return -1;
}
int main(void) { return twice(&shared) != 10; }

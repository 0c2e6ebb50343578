// RUN: every-pass run %s %t
/* Link with -lm. Right result: exit 0. Under FENV_ACCESS equal operands give different quotients
   once the rounding mode changes, so they may be neither merged nor hoisted. */
#include <fenv.h>
#pragma STDC FENV_ACCESS ON
__attribute__((noinline)) void bracket(double *r, int n, double a, double b) {
  for (int i = 0; i < n; i++) {
    fesetround(FE_DOWNWARD);
    r[2 * i] = a / b;
    fesetround(FE_UPWARD);
    r[2 * i + 1] = a / b;
  }
  fesetround(FE_TONEAREST);
}
int main(void) {
  volatile double two = 2, seven = 7;
  volatile int n = 2;
  double r[4];
  bracket(r, n, two, seven);
  return !(r[0] < r[1] && r[2] == r[0] && r[3] == r[1]);
}

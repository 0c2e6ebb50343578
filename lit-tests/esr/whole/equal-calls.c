// Equal calls that may set errno. The program compares errno with what the source says.
// RUN: %clang -O2 -S -emit-llvm -o - %s | FileCheck %s
// RUN: %clang -O2 -Rpass=semel-esr -S -o /dev/null %s 2>&1 | FileCheck %s --check-prefix=REMARK
// RUN: each-way %t %clang %s -lm
// REMARK: merged a call of cosf with an equal one before it [
// REMARK: merged a call of acos with an equal one before it; it is made again only to set errno after an error
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#define APART __attribute__((noinline))

// CHECK-LABEL: @products(
// CHECK-COUNT-4: call float @cosf
// CHECK-NOT: call float @cosf
// CHECK: ret
APART float products(const float *modes, float across, float down) {
  float shade = 0;
  for (int q = 1; q <= 2; q++)
    for (int p = 1; p <= 2; p++) shade += modes[2 * q + p] * cosf(across * p) * cosf(down * q);
  return shade;
}

// CHECK-LABEL: @same_code_between(
// CHECK: call double @acos
// CHECK-NOT: call double @acos
// CHECK: ret
APART double same_code_between(double u, double v) { return acos(u) * sin(v) + acos(u); }

// CHECK-LABEL: @other_code_between(
// CHECK: call double @acos
// CHECK: call double @exp
// CHECK: br i1
// CHECK: call double @acos
APART double other_code_between(double u, double v) { return acos(u) * exp(v) + acos(u); }

// CHECK-LABEL: @reset_between(
// CHECK: call double @exp
// CHECK: br i1
// CHECK: call double @exp
APART double reset_between(double u) {
  double first = exp(u);
  errno = 0;
  return first + exp(u);
}

// The callee might set the rounding mode.
// CHECK-LABEL: @unknown_call_between(
// CHECK: call double @cos
// CHECK-NOT: br i1
// CHECK: call double @cos
APART double unknown_call_between(double u, void (*other)(void)) {
  double first = cos(u);
  other();
  return first + cos(u);
}

// CHECK-LABEL: @first_may_not_run(
// CHECK-COUNT-2: call double @log
APART double first_may_not_run(double u, double *out) {
  if (out) *out = log(u);
  return log(u);
}

APART void expect(int code) {
  if (*(volatile int *)&errno != code) abort();
  *(volatile int *)&errno = 0;
}

int main(void) {
  volatile double one = 1, huge = 1e4, sink;
  errno = 0;
  if (fabs(same_code_between(one / 2, one) - 1.928383) > 1e-5) abort();
  expect(0);
  sink = same_code_between(huge, one), expect(EDOM);
  sink = other_code_between(huge, huge), expect(EDOM);
  sink = other_code_between(one, huge), expect(ERANGE);
  sink = reset_between(one), expect(0);
  sink = reset_between(huge), expect(ERANGE);
  sink = reset_between(-huge), expect(ERANGE);
  sink = first_may_not_run(-one, 0), expect(EDOM);
}

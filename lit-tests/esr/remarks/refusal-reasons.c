// The remark names the real obstacle.
// RUN: %clang -O2 -S -o /dev/null -Rpass-missed=semel-esr -fno-caret-diagnostics %s 2>&1 | FileCheck %s
#include "../Inputs/stencil.h"
#include <errno.h>

#define DIFFERENCE(i) (cos(a[i]) - cos(a[i - 1]))

STENCIL(inline_assembly) {
  // CHECK: refusal-reasons.c:[[#@LINE+1]]:{{.*}} not reused: the loop has {{.*}} inline assembly
  for (int i = 1; i < n; i++) {
    x[i] = DIFFERENCE(i);
    __asm__ volatile("" ::: "memory");
  }
}

STENCIL(errno_read) {
  // CHECK: refusal-reasons.c:[[#@LINE+1]]:{{.*}} not reused: the calls set errno
  for (int i = 1; i < n; i++) x[i] = DIFFERENCE(i) + errno;
}

STENCIL(too_short) {
#pragma clang loop unroll(disable)
  // CHECK: refusal-reasons.c:[[#@LINE+1]]:{{.*}} not reused: the loop is too short
  for (int i = 0; i < (n & 7); i++) x[i] = cos(a[i + 9]) - cos(a[i]);
}

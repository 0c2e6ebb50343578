// Each rewrite waits for the flags that it needs, be they options or pragmas.
// RUN: reused() { env SEMEL_OPTIONS='none,esr<force>' %clang -O2 -Rpass=semel -fno-caret-diagnostics -c %s -o %t.o "$@" 2>&1; }; \
// RUN:   reused | FileCheck %s --check-prefixes=ALL,KEPT --implicit-check-not='reused {{f}}' && \
// RUN:   reused -fassociative-math -fno-trapping-math | FileCheck %s --check-prefixes=ALL,KEPT --implicit-check-not='reused {{f}}' && \
// RUN:   reused -fassociative-math -fno-signed-zeros -fno-trapping-math | FileCheck %s --check-prefixes=ALL,KEPT,FAST --implicit-check-not='reused {{f}}' && \
// RUN:   reused -ffast-math | FileCheck %s --check-prefixes=ALL,KEPT,FAST --implicit-check-not='reused {{f}}' && \
// RUN:   reused -frounding-math | FileCheck %s --check-prefix=STRICT --allow-empty && \
// RUN:   reused -ffp-exception-behavior=strict | FileCheck %s --check-prefix=STRICT --allow-empty
// STRICT-NOT: reused {{f|.*constrained}}
#define WINDOW(type, name, sum)                                                                                        \
  void name(type *restrict o, const type *restrict a, int n) {                                                         \
    for (int i = 0; i < n; i++) o[i] = sum;                                                                            \
  }
#define FENCE __arithmetic_fence

// KEPT: flags.c:[[#@LINE+1]]:{{.*}} reused fdiv
WINDOW(float, same_operands, 3 / a[i] - 3 / a[i + 1])

// ALL: flags.c:[[#@LINE+1]]:{{.*}} reused add
WINDOW(unsigned, integers, a[i] + a[i + 1] + a[i + 2] + a[i + 3] + a[i + 4] + a[i + 5])

// FAST: flags.c:[[#@LINE+1]]:{{.*}} reused fadd
WINDOW(float, reals, a[i] + a[i + 1] + a[i + 2] + a[i + 3] + a[i + 4] + a[i + 5])

WINDOW(float, fenced, FENCE(FENCE(FENCE(FENCE(a[i] + a[i + 1]) + a[i + 2]) + a[i + 3]) + a[i + 4]) + a[i + 5])

#pragma clang fp reassociate(off)
WINDOW(float, by_pragma, a[i] + a[i + 1] + a[i + 2] + a[i + 3] + a[i + 4] + a[i + 5])

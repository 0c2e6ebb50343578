// A value that is made from errno does not last until the next row if a call in between may set errno.
// RUN: %raw-ir %s | opt -passes='inferattrs,function(sroa,early-cse,simplifycfg,loop(loop-rotate))' \
// RUN:   | %opt -passes='semel-esr<force>' -pass-remarks=semel -o %t.bc 2>&1 | FileCheck %s
// RUN: clang -w %t.bc -lm -o %t && %t
// CHECK: reused getelementptr(fptosi) from previous rows

#include <errno.h>
#include <math.h>

__attribute__((noinline)) double rows(double (*restrict o)[400], double (*restrict a)[400], int *code, double x) {
  double sum = 0;
  for (long j = 1; j < 30; j++) {
    for (long i = 0; i < 39; i++)
      o[j][i] = code[(long)a[j][i]] / 2.0 + code[(long)a[j - 1][i]] / 2.0;
    sum += log(x - j);
  }
  return sum;
}

int main(void) {
  static double o[30][400], a[30][400];
  errno = 1;
  rows(o, a, &errno, 0);
  return o[1][7] != 1 || o[2][7] != EDOM;
}

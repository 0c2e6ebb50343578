// A call to the maths library may set errno through a plain pointer to int, but changes no member of a struct.
// RUN: %clang -O2 -S -emit-llvm -o - %s | FileCheck %s
#include <math.h>

struct grid {
  int rows, columns;
};

// CHECK-LABEL: @member(
// CHECK: load i32
// CHECK-NOT: load i32
// CHECK: ret
double member(struct grid *grid, double x) { return exp(x * grid->rows) * grid->rows; }

// CHECK-LABEL: @plain(
// CHECK: call double @exp
// CHECK: load i32
double plain(struct grid *grid, int *code, double x) {
  *code = 0;
  double y = exp(x * grid->rows);
  return y + *code;
}

// With a vector library, the calls that remain after reuse vectorise.
// RUN: %clang -O2 -fno-math-errno -fveclib=libmvec -Rpass=semel -S -emit-llvm %s -o - 2>&1 | FileCheck %s
// CHECK: reused {{.*}}exp
// CHECK: call {{.*}}@_ZGV{{.*}}_exp
void slopes(double *restrict o, const double *restrict a, int n) {
  for (int i = 1; i < n; i++) o[i] = __builtin_exp(a[i]) - __builtin_exp(a[i - 1]);
}

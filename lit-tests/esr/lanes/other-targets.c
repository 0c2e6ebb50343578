// The IR is valid, and compiles, whatever vectors the target has.
// DEFINE: %{build} = env SEMEL_OPTIONS='esr<force>' %clang -O2 -fmath-errno -fverify-intermediate-code \
// DEFINE:   %s -S -o /dev/null -Rpass=semel-esr
// RUN: %{build} -march=x86-64 2>&1 | FileCheck %s
// RUN: %{build} -march=x86-64-v3 2>&1 | FileCheck %s
// RUN: %{build} -march=x86-64-v4 -mprefer-vector-width=512 2>&1 | FileCheck %s
// RUN: %{build} --target=i686-linux-gnu -msse2 2>&1 | FileCheck %s
// RUN: %{build} --target=aarch64-linux-gnu -march=armv8-a+sve 2>&1 | FileCheck %s
// RUN: %{build} --target=powerpc64le-linux-gnu 2>&1 | FileCheck %s
// RUN: %{build} --target=riscv64-linux-gnu -march=rv64gcv 2>&1 | FileCheck %s
// RUN: %{build} --target=riscv64-linux-gnu -march=rv64gc 2>&1 | count 0
// CHECK: vectorised the loop
// CHECK-NOT: error
float mixed(int n, const float *a, const float *b, const unsigned char *c, float *x, short *y) {
  float sum = 0;
  for (int i = 1; i < n; i++) {
    float v = (c[i] > 9 ? a : b)[i];
    if (v > 1) x[-i] = __builtin_sqrtf(v) + c[i + 1];
    y[2 * i] = c[i] * 3 >> 1, y[2 * i + 1] = i, sum += v;
  }
  return sum;
}

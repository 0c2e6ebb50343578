// The vectors of 32-bit Arm flush subnormal numbers to zero, so floating point stays scalar there.
// RUN: env SEMEL_OPTIONS='esr<force>' %clang --target=armv7a-linux-gnueabihf -mfpu=neon -O2 -Rpass=semel -Rpass-missed=semel-esr \
// RUN:   -c %s -o %t.o 2>&1 | FileCheck %s --implicit-check-not='vectorised the loop'
// CHECK: not vectorised: the target has no vectors
float total(const float *a, const float *b, int n) {
  float sum = 0;
  for (int i = 0; i < n; i++) sum += (a[i] * b[i] - 1) * (a[i] + b[i]);
  return sum;
}

// Sharing would keep these sums from being vectorised.
// RUN: env SEMEL_OPTIONS=none,reassoc %clang -O2 -ffast-math -Rpass-missed=semel -S -emit-llvm %s -o - 2> %t.why | FileCheck %s
// RUN: FileCheck %s --check-prefix=WHY < %t.why
// WHY: the vectoriser can compute these side by side

// CHECK-LABEL: @sliding(
// CHECK-NOT: add i32
// CHECK: add <4 x i32>
// CHECK-NOT: add i32
void sliding(unsigned *restrict o, const unsigned *a) {
  for (int i = 0; i < 8; i++) o[i] = a[i] + a[i + 1] + a[i + 2] + a[i + 3];
}

// CHECK-LABEL: @smoothed(
// CHECK-NOT: add {{.*}}i16 %
// CHECK: store <16 x i8>
void smoothed(unsigned char *restrict o, const unsigned char *a) {
  for (int i = 0; i < 16; i++) o[i] = (a[i] + 2 * a[i + 1] + a[i + 2] + 2) >> 2;
}

// CHECK-LABEL: @three_floats(
// CHECK-NOT: fadd fast float
void three_floats(float *restrict o, const float *a) {
  for (int i = 0; i < 8; i++) o[i] = a[i] + a[i + 1] + a[i + 2];
}

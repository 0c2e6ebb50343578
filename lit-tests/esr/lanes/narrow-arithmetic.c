// Arithmetic on bytes runs in 16 bits exactly where it fits. Each pair of bytes is tried.
// RUN: env SEMEL_OPTIONS='esr<force>' %clang -O2 %s -Rpass=semel-esr -o %t 2>&1 | FileCheck %s
// RUN: %t
// RUN: env SEMEL_OPTIONS='esr<force>' %clang -O2 %s -S -emit-llvm -o - | FileCheck %s --check-prefix=IR
// IR-LABEL: define {{.*}} @fits(
// IR: add {{.*}}<{{[0-9]+}} x i16>
// IR-LABEL: define {{.*}} @one_over(
#include <assert.h>
#include <stdint.h>

enum { N = 1 << 16 };
uint8_t first[N], second[N], third[N], out[N];

#define CASE(name, value)                                                                                              \
  __attribute__((noinline)) void name(int n, const uint8_t *a, const uint8_t *b, const uint8_t *c) {                   \
    for (int i = 0; i < n; i++) {                                                                                      \
      int u = (c[i] & 1 ? a : b)[i], v = c[i];                                                                         \
      out[i] = value;                                                                                                  \
    }                                                                                                                  \
  }                                                                                                                    \
  __attribute__((optnone, noinline, constructor)) void check_##name(void) {                                            \
    for (int i = 0; i < N; i++) first[i] = second[i] = i >> 8, third[i] = i;                                           \
    name(N, first, second, third);                                                                                     \
    for (int i = 0; i < N; i++) {                                                                                      \
      int u = first[i], v = third[i];                                                                                  \
      assert(out[i] == (uint8_t)(value));                                                                              \
    }                                                                                                                  \
  }

// CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop
CASE(fits, (u * 127 + v + 127) / 129)
// CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop
CASE(one_over, (u * 127 + v + 128) / 129)
// CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop
CASE(lowest, (-u * 127 - v - 128) >> 9)
// CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop
CASE(one_under, (-u * 127 - v - 129) >> 9)
// CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop
CASE(magnitude, __builtin_abs((int8_t)u * 255 + (int8_t)v) / 255)
// CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop
CASE(product, u * v > 40000 - v ? u : v)
// CHECK-DAG: :[[@LINE+1]]:{{.*}} vectorised the loop
CASE(as_unsigned, (unsigned)(u - v) < 65400u + v ? 1 : 2)

int main(void) {}

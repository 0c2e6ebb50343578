// In an array with rows of a constant length, the element above is in another row, not far back in this one.
// RUN: %clang -O2 -march=x86-64-v3 -Rpass=semel-esr -c %s -o %t 2>&1 | FileCheck %s

#define CROSS(N)                                                                                                       \
  void cross##N(double (*restrict o)[N], double (*restrict a)[N], int m) {                                             \
    for (int j = 1; j < m; j++)                                                                                        \
      for (int i = 1; i < N - 1; i++)                                                                                  \
        o[j][i] = 1 / a[j][i - 1] + 1 / a[j][i + 1] + 1 / a[j - 1][i] + 1 / a[j + 1][i];                               \
  }

// CHECK-COUNT-3: reused fdiv(load) from previous rows; each iteration: fdiv 4 -> 1
CROSS(128)
CROSS(256)
CROSS(512)

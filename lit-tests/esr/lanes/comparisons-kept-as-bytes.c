// LLVM loads and stores a row of i1 lane by lane.
// RUN: stencils --type u8 --rank 2 --overlap clang -O3 %s | FileCheck %s
// RUN: %clang -O3 %s -S -emit-llvm -o - | not grep -E '(load|store) (<[0-9]+ x )?i1[>, ]'
// CHECK: from previous rows
#define T uint8_t
#include "../Inputs/stencil.h"
// EXPECT beside_a_bright_one: vectorised
STENCIL(beside_a_bright_one) {
  int level = 230 + l;
  for (int j = 1; j < m - 1; j++) {
    const T *mid = a + j * n, *top = mid - n, *low = mid + n;
    for (int i = 1; i < n - 1; i++) {
      int any = (top[i - 1] > level) | (top[i] > level) | (top[i + 1] > level) | (mid[i - 1] > level) |
                (mid[i + 1] > level) | (low[i - 1] > level) | (low[i] > level) | (low[i + 1] > level);
      x[j * n + i] = (mid[i] > level) | ((mid[i] > level / 4) & any) ? mid[i] : 0;
    }
  }
}

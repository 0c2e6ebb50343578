// Over the whole nest the two rows of output alternate, so only a test before each row finds them apart.
// RUN: stencils --type i32 --rank 2 --channels 4 --overlap clang -O3 %s | FileCheck %s
// CHECK: vectorised the loop
#define T uint32_t
#include "../Inputs/stencil.h"
// EXPECT enlarge: vectorised
STENCIL(enlarge) {
  for (int j = 1; j < m - 1; j++) {
    const T *row = a + (long)j * n, *over = row - n, *under = row + n;
    T *even = x + 4L * n * j, *odd = even + 2L * n;
    for (int i = 0; i < n; i++) {
      T north = over[i], w = row[i ? i - 1 : 0], here = row[i], e = row[i < n - 1 ? i + 1 : n - 1], s = under[i];
      T nw = here, ne = here, sw = here, se = here;
      if (north != s && w != e)
        nw = w == north ? w : here, ne = north == e ? e : here, sw = w == s ? w : here, se = s == e ? e : here;
      even[2 * i] = nw, even[2 * i + 1] = ne, odd[2 * i] = sw, odd[2 * i + 1] = se;
    }
  }
}

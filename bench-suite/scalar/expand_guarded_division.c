// Tops up the low accounts by an equal share. The division may trap, so LLVM leaves it under its guard.
// kernel: type=i32 size=4096x1x1 fp=exact overlap=no passes=expand
#include <stdint.h>
void run(int n, int m, int l, const int32_t *balance, const int32_t *terms, const void *c, int32_t *restrict out, void *y,
         void *z) {
  if (n < 2) return;
  int32_t budget = 100000 + terms[0], shares = 1 + terms[1];
  for (int i = 0; i < n; i++) out[i] = balance[i] < 4000 ? balance[i] + budget / shares : balance[i];
}

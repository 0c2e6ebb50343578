// Two corrections, each needed by most cells but not by all, which share a quotient that may trap.
// kernel: type=i32 size=4096x1x1 fp=exact overlap=yes passes=expand
#include <stdint.h>
void run(int n, int m, int l, const int32_t *mass, const int32_t *count, const int32_t *level, int32_t *low,
         int32_t *high, void *z) {
  for (int i = 0; i < n; i++) {
    int32_t total = mass[i], cells = count[i] | 1, depth = level[i];
    if (depth < 4000) low[i] = total / cells;
    if (total > 100) high[i] = total / cells + 1;
  }
}

// Donchian channel of a series of ticks: the highest high and the lowest low of the last sixteen.
// kernel: type=i32 size=3000x1x1 fp=exact overlap=yes
#define PERIOD 16

static inline int max(int a, int b) { return a > b ? a : b; }
static inline int min(int a, int b) { return a < b ? a : b; }

void run(int count, int m, int l, const int *high, const int *low, const void *c, int *upper, int *lower, void *z) {
#ifdef BY_HAND
  int four[count + 1];
  for (int t = 3; t < count; t++) four[t] = max(max(high[t], high[t - 1]), max(high[t - 2], high[t - 3]));
  for (int t = PERIOD - 1; t < count; t++) upper[t] = max(max(four[t], four[t - 4]), max(four[t - 8], four[t - 12]));
  for (int t = 3; t < count; t++) four[t] = min(min(low[t], low[t - 1]), min(low[t - 2], low[t - 3]));
  for (int t = PERIOD - 1; t < count; t++) lower[t] = min(min(four[t], four[t - 4]), min(four[t - 8], four[t - 12]));
#else
  for (int t = PERIOD - 1; t < count; t++) {
    int highest = high[t], lowest = low[t];
    for (int back = 1; back < PERIOD; back++) {
      highest = max(highest, high[t - back]);
      lowest = min(lowest, low[t - back]);
    }
    upper[t] = highest;
    lower[t] = lowest;
  }
#endif
}

/* runner NAME...: calls each f(n, m, l, a, b, x) at many sizes, and prints a digest of the arrays and of errno. */
#include <dlfcn.h>
#include <errno.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

/* No function reaches further than this from the start of an array, in either direction. */
enum { MARGIN = 64, POINTS = 4096, TOTAL = POINTS + 2 * MARGIN };
typedef void Nest(int, int, int, double *, double *, double *);
static double fresh[3][TOTAL], arrays[3][TOTAL];

static uint64_t mixed(uint64_t digest, uint64_t word) { return ((digest << 5 | digest >> 59) ^ word) * 0x9e3779b97f4a7c15; }

static uint64_t trial(Nest *nest, int n, int m, int l, int overlaps) {
  memcpy(arrays, fresh, sizeof arrays);
  errno = 77;
  nest(n, m, l, arrays[0] + MARGIN, arrays[1] + MARGIN, overlaps ? arrays[0] + MARGIN + 1 : arrays[2] + MARGIN);
  uint64_t digest = errno;
  for (int array = 0; array < 3; array += 2)
    for (int i = 0; i < TOTAL; i++) {
      uint64_t word = 0;
      if (!isnan(arrays[array][i]))
        memcpy(&word, &arrays[array][i], sizeof word);
      digest = mixed(digest, word);
    }
  return digest;
}

int main(int count, char **names) {
  static const int ns[] = {0, 1, 5, 8, 10, 21, 37}, ms[] = {-1, 0, 1, 2, 3, 4, 5, 9};
  static const double trouble[] = {-1, 0, 1e300, -1e300, INFINITY, NAN, 0.5, 800, -800, 2};
  uint64_t seed = 1;
  for (int i = 0; i < 3 * TOTAL; i++) {
    seed = mixed(seed, i);
    fresh[i / TOTAL][i % TOTAL] = 0.5 + (double)(seed >> 11) / (1ull << 53);
  }
  /* Only the functions with calls read these. */
  for (int i = 0; i < MARGIN; i++)
    fresh[1][i] = trouble[(i + i / 10) % 10];
  for (int k = 1; k < count; k++) {
    Nest *nest = (Nest *)dlsym(dlopen(0, RTLD_NOW), names[k]);
    uint64_t digest = 0;
    for (int n = 0; n < 7; n++)
      for (int m = 0; m < 8; m++)
        for (int overlaps = 0; overlaps <= !!strstr(names[k], "overlap"); overlaps++)
          digest = mixed(digest, trial(nest, ns[n], ms[m], 1 + (n + m) % 4, overlaps));
    printf("%s %016llx\n", names[k], (unsigned long long)digest);
    fflush(stdout);
  }
}

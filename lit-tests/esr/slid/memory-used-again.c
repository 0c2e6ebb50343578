// The window's memory is used again for the last result, under another type. Its stores must not move past that.
// RUN: each-way %t %clang %s
#include <stdlib.h>

__attribute__((noinline)) void slide(long *window, const long *a, long long *o, int n) {
  for (int i = 0; i < n; i++) {
    window[2] = a[i + 1];
    long value = window[2] - window[1] * window[0];
    window[0] = window[1], window[1] = window[2], o[i] = value;
  }
}

int main(void) {
  long a[101];
  for (int i = 0; i < 101; i++) a[i] = i * 3;
  void *memory = calloc(200, sizeof(long));
  slide((long *)memory + 99, a, memory, 100);
  return ((long long *)memory)[99] != 300 - 297 * 294;
}

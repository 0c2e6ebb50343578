// RUN: every-pass run %s %t
/* Right result: exit 0. A byte store changes part of the word stored just before it, so the
   stored word cannot be carried into the next iteration's load. */
__attribute__((noinline)) void chain(unsigned *w, long n) {
  for (long i = 0; i < n; i++) {
    w[i + 1] = w[i] * 3u + 0x01010101u;
    ((unsigned char *)&w[i + 1])[1] = 0x7e;
  }
}
int main(void) {
  static unsigned got[41] = {9};
  static volatile unsigned want[41] = {9};
  volatile long n = 40;
  chain(got, n);
  for (long i = 0; i < 40; i++) {
    want[i + 1] = want[i] * 3u + 0x01010101u;
    ((volatile unsigned char *)&want[i + 1])[1] = 0x7e;
    if (got[i + 1] != want[i + 1]) return 1;
  }
  return 0;
}

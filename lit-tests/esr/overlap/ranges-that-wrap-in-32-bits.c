// With addresses of 32 bits, the range of a conditional store wraps after a short way, at either end.
// REQUIRES: runs-i386
// RUN: %clang -m32 -O3 -nostdlib -static -fno-pic -Rpass=semel-esr %s -o %t 2>&1 | FileCheck %s
// RUN: %t
// CHECK-COUNT-2: reused sdiv

enum { N = (1 << 20) + 2, K = 700000 };
__attribute__((noinline)) void upwards(int *restrict o, int *t, const int *a, const char *restrict is_on, int n) {
  for (int i = 1; i < n; i++) {
    o[i] = a[i] / 7 + a[i - 1] / 7 + a[i + 1] / 7;
    if (is_on[i])
      t[i * 1024] = 70000;
  }
}
__attribute__((noinline)) void below_zero(int *restrict o, int *t, const int *a, int k, int n) {
  for (int i = 1; i < n; i++) {
    o[i] = a[i] / 7 + a[i - 1] / 7 + a[i + 1] / 7;
    if (i >= k && o[i] >= 0)
      t[(i - k) * 64] = 70000;
  }
}
int a[N + 4096], o[N];
char is_on[N];
volatile int n = N, k = K;
__attribute__((force_align_arg_pointer)) void _start(void) {
  is_on[2] = 1;
  upwards(o, a, a + 2046, is_on, n);
  int is_wrong = o[1] + o[2] + o[3] + o[4] != 10000;
  below_zero(o, a + K + 1, a, k, k + 4);
  is_wrong |= o[K + 1] + o[K + 2] != 20000;
  __asm__ volatile("int $0x80" ::"a"(1), "b"(is_wrong));
}

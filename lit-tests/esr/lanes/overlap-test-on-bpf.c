// BPF has no multiplication of 128 bits, so the test of overlap must do without.
// RUN: %clang --target=bpf -O2 %s -Rpass=semel-esr -c -o /dev/null 2>&1 | FileCheck %s
// RUN: env SEMEL_OPTIONS='esr<force>' %clang --target=bpf -O2 %s -Rpass=semel-esr -c -o /dev/null 2>&1 | FileCheck %s
// CHECK: remark: reused
#define AT(k, i) a[((k) * m + j) * n + (i)]
#define TERM(k, i) (AT(k, i) / ((AT(k, i + 1) ? AT(k, i) % AT(k, i + 1) : 0) | 1))
#define PAIR(k) (TERM(k, i) + TERM(k, i + 1))

void sweeps(unsigned *one, unsigned *other, int n, int m) {
  for (long k = 1; k < m - 1; k++) {
    unsigned *a = k & 1 ? one : other, *o = k & 1 ? other : one;
    for (long j = 0; j < m; j++)
      for (long i = 0; i < n - 2; i++) o[(k * m + j) * n + i] = PAIR(k - 1) + PAIR(k) + PAIR(k + 1);
  }
}

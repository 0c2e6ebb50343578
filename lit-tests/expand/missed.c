// What LLVM leaves, in -O2 output and with default parameters. Each sdiv is then made a call that counts.
// RUN: clang -O2 -S -emit-llvm %s -o - | %opt -passes=semel-expand -S -o %t.opt.ll
// RUN: env SEMEL_OPTIONS=none,expand %clang -O2 -S -emit-llvm %s -o %t.clang.ll
// RUN: clang -O1 -c -emit-llvm -DCOUNTER %s -o %t.main.bc
// RUN: for file in %t.opt.ll %t.clang.ll; do \
// RUN:   sed -E 's/sdiv (i[0-9]+) ([^,]+), ([^,]+)/call \1 @divide_\1(\1 \2, \1 \3)/; $a declare i32 @divide_i32(i32, i32)\ndeclare i64 @divide_i64(i64, i64)' $file \
// RUN:   | llvm-link - %t.main.bc | lli -O0 || exit 1; done
void two_guards_same_quotient(int *restrict a, int *restrict b, int want_a, int want_b, int num, int den);
void guarded_invariant_division(long *v, long n, long budget, long shares);
struct ratio { long budget, shares; };
void operands_in_memory(double *v, long n, const struct ratio *r);

#ifndef COUNTER
void two_guards_same_quotient(int *restrict a, int *restrict b, int want_a, int want_b, int num, int den) {
  if (want_a) *a = num / den;
  if (want_b) *b = num / den + 1;
}

void guarded_invariant_division(long *v, long n, long budget, long shares) {
  for (long i = 0; i < n; i++)
    if (v[i] < 0) v[i] += budget / shares;
}

void operands_in_memory(double *v, long n, const struct ratio *r) {
  for (long i = 0; i < n; i++)
    if (v[i] < 0) v[i] += r->budget / r->shares;
}
#else
#include <assert.h>
static int divisions;
int divide_i32(int a, int b) { return divisions++, a / b; }
long divide_i64(long a, long b) { return divisions++, a / b; }

int main(void) {
  for (int want = 0; want < 4; want++) {
    int a = 0, b = 0;
    divisions = 0;
    two_guards_same_quotient(&a, &b, want & 1, want & 2, 42, want ? 6 : 0);
    assert(divisions == (want > 0) && a == (want & 1 ? 7 : 0) && b == (want & 2 ? 8 : 0));
  }
  for (int n = 0; n < 10; n++)
    for (int signs = 0; signs < 1 << n; signs++) {
      long v[10];
      double w[10];
      for (int i = 0; i < n; i++) w[i] = v[i] = signs >> i & 1 ? -1 : 1;
      divisions = 0;
      guarded_invariant_division(v, n, 42, signs ? 6 : 0);
      assert(divisions == (signs > 0));
      operands_in_memory(w, n, signs ? &(struct ratio){42, 6} : 0);
      assert(divisions == 2 * (signs > 0));
      for (int i = 0; i < n; i++) assert(v[i] == (signs >> i & 1 ? 6 : 1) && w[i] == v[i]);
    }
}
#endif

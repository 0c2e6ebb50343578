// A variable that is unset in the first iteration is not invariant, though undef may compare equal to its later value.
// RUN: clang -O3 -fno-vectorize -fno-unroll-loops -c -emit-llvm %s -o - | %opt -passes='semel-esr<force>' \
// RUN:   | llc -O2 -relocation-model=pic -o %t.s
// RUN: clang %t.s -o %t && %t | FileCheck %s
// CHECK: 1314215

#include <stdio.h>
__attribute__((noinline)) void f(int n, int *o, const int *a, const int *k) {
  int last;
  for (int i = 1; i < n - 1; i++) {
    int v = a[i - 1] / 7 + a[i] / 7 + a[i + 1] / 7;
    if (a[i] > 1)
      v += last;
    o[i] = v;
    last = *k;
  }
}
int o[200], a[200], k = 1000;
volatile int n = 200;
int main(void) {
  for (int i = 0; i < 200; i++)
    a[i] = i * i;
  f(n, o, a, &k);
  long s = 0;
  for (int i = 0; i < 200; i++)
    s += o[i];
  printf("%ld\n", s);
}

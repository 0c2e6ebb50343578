// Where an index has fewer than 64 bits, a count of iterations can overflow it, and the stack is small.
// RUN: %raw-ir --target=i686-linux-gnu -msse2 %s | opt -passes='thinlto-pre-link<O2>' \
// RUN:   | %opt -passes='semel-esr<force>' -S | FileCheck %s --implicit-check-not=alloca

double weight(unsigned) __attribute__((const, nothrow));

// CHECK-LABEL: @count
// CHECK: icmp ult i32 {{.*}}, 2147479552
// CHECK: .asis
double count(unsigned n) {
  double sum = 0;
  for (unsigned i = 0; i < n; i++)
    sum += weight(i + 2) / weight(i);
  return sum;
}

// CHECK-LABEL: @rows
void rows(double (*restrict o)[1000], double (*restrict a)[1000], int m) {
  for (int j = 1; j < m; j++)
    for (int i = 0; i < 100; i++)
      o[j][i] = 1 / a[j][i] - 1 / a[j - 1][i];
}

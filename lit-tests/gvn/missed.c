// What LLVM leaves at -O2: both loops go.
// RUN: clang -O2 -S -emit-llvm %s -o %t.ll
// RUN: FileCheck %s --check-prefix=LEFT < %t.ll
// The unroller of LLVM 19 leaves a phi of poison, which stays.
// RUN: %opt -passes=semel-gvn -S %t.ll \
// RUN:   | %if llvm-19 %{ not grep load %} %else %{ FileCheck %s --implicit-check-not=load --implicit-check-not=phi %}
// RUN: %opt -passes='semel-gvn<numbering=hash>' -S %t.ll | FileCheck %s --check-prefix=LEFT
// RUN: env SEMEL_OPTIONS=none,gvn %clang -O2 -S -emit-llvm %s -o - \
// RUN:   | FileCheck %s --implicit-check-not=load --implicit-check-not='br '
// RUN: env SEMEL_OPTIONS=none,gvn %clang -O2 -DMAIN %s -o %t && %t

// CHECK-LABEL: @twin_hash_accumulators(
// CHECK: ret i32 0
// LEFT-LABEL: @twin_hash_accumulators(
// LEFT: load
__attribute__((noinline)) unsigned twin_hash_accumulators(const unsigned char *s, long n) {
  unsigned h = 17, g = 17;
  for (long i = 0; i < n; i++) {
    h = h * 131u ^ s[i];
    g = g * 131u ^ s[i];
  }
  return h - g;
}

// CHECK-LABEL: @recurrence_at_fixed_point(
// CHECK: ret i32 %0
// LEFT-LABEL: @recurrence_at_fixed_point(
// LEFT: load
__attribute__((noinline)) unsigned recurrence_at_fixed_point(unsigned home, const unsigned *gain, long n) {
  unsigned pos = home;
  for (long i = 0; i < n; i++)
    pos += (pos - home) * gain[i];
  return pos;
}

#ifdef MAIN
// Equal for the first three iterations.
__attribute__((noinline)) unsigned near_twins(const unsigned char *s, long n) {
  unsigned h = 17, g = 17, a = 0, b = 0, c = 0;
  for (long i = 0; i < n; i++) {
    h = h * 131u ^ s[i];
    g = (g * 131u ^ s[i]) + a;
    a = b, b = c, c = 1;
  }
  return g - h;
}

int main(void) {
  static const unsigned gain[] = {3, 1, 4, 1, 5, 9, 2};
  const unsigned char *text = (const unsigned char *)"each value once";
  for (volatile long n = 0; n < 8; n++)
    if (twin_hash_accumulators(text, n) || recurrence_at_fixed_point(42, gain, n) != 42 ||
        (near_twins(text, n) != 0) != (n > 3))
      return 1;
}
#endif

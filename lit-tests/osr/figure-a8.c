// Figure A.8: n products of a variable with n increments need n * n updates.
// RUN: %raw-ir %s | opt -passes=sroa -o %t.bc
// RUN: %opt -passes='semel-osr<force>' -pass-remarks-missed=semel -S %t.bc 2> %t.why | count-operations | FileCheck %s
// RUN: FileCheck %s --check-prefix=WHY < %t.why
// RUN: %opt -passes=semel-osr -S %t.bc | count-operations | FileCheck %s --check-prefix=DEFAULT
int p(void);
void use(long);
#define ARM(n) if (p()) { i += (n); use(i * c[n]); }
#define TEN(n) ARM(n + 1) ARM(n + 2) ARM(n + 3) ARM(n + 4) ARM(n + 5) ARM(n + 6) ARM(n + 7) ARM(n + 8) ARM(n + 9) ARM(n + 10)

// The counter itself dies, and leaves three variables with three updates each.
// CHECK: three: mul=6 | add=9 phi=12.
// DEFAULT: three: | add=3 mul=3 phi=4.
void three(long c1, long c2, long c3) {
  long i = 0;
  while (p()) {
    if (p()) i += 1, use(i * c1);
    if (p()) i += 2, use(i * c2);
    if (p()) i += 3, use(i * c3);
  }
}

// In full this would be 40,000 updates.
// CHECK: two_hundred: | add={{[0-9][0-9][0-9][0-9]}} mul=1{{[0-9][0-9]}} phi=
// DEFAULT: two_hundred: | add=200 mul=200 phi=201.
// WHY: the new variables reached their budget
#undef ARM
#define ARM(n) if (p()) i += (n), use(i * (2 * (n) + 11));
#define FIFTY(n) TEN(n) TEN(n + 10) TEN(n + 20) TEN(n + 30) TEN(n + 40)
void two_hundred(void) {
  long i = 0;
  while (p()) { FIFTY(0) FIFTY(50) FIFTY(100) FIFTY(150) }
}

// Which cycles are induction variables, and which of them the pass takes without `force`.
// RUN: %raw-ir %s | opt -passes=sroa,lower-expect,early-cse -o %t.bc
// RUN: %opt -passes='semel-osr<force>' -S %t.bc | count-operations | FileCheck %s --check-prefixes=CHECK,FORCE
// RUN: %opt -passes=semel-osr -pass-remarks-missed=semel -S %t.bc 2> %t.why | count-operations \
// RUN:   | FileCheck %s --check-prefixes=CHECK,DEFAULT
// RUN: FileCheck %s --check-prefix=WHY < %t.why
typedef unsigned long U;
extern volatile U in, out;

// CHECK: conditional: | add=1 phi=2.
void conditional(U k) {
  for (U i = 0; in;) {
    if (in) i++;
    out = i * 77;
  }
}

// CHECK: irreducible: {{mul=[0-9]}} | add=1 phi=2 sub=1.
void irreducible(U k) {
  U i = 5;
  if (in) goto second;
first:
  i += 3;
  out = i * k;
second:
  i -= 2;
  out = i * k;
  if (in) goto first;
}

// FORCE: plain_counter: | add=1 phi=1.
// DEFAULT: plain_counter: | add=1 mul=1 phi=1.
void plain_counter(U k) {
  for (U i = 0; in; i++) out = i * k;
}

// The two spellings give equal variables, of which one is built.
// FORCE: equal_variables: | add=1 phi=1.
void equal_variables(void) {
  for (U i = 0; in; i++) out = (i + 2) * 8, out = (i << 3) + 16;
}

// The inner variable starts from a reduced variable of the outer loop.
// FORCE: nest: | add=2 phi=2.
void nest(U k) {
  for (U j = 0; in; j++)
    for (U i = j; in; i++) out = i * k;
}

// FORCE: rare_product: | add=1 phi=2.
// DEFAULT: rare_product: | add=1 mul=1 phi=2.
// WHY: a new variable's increments would cost more than the multiplication
void rare_product(U k) {
  for (U i = 0; in;) {
    if (in) i++;
    if (__builtin_expect(in, 0)) out = i * k;
  }
}

// CHECK: varying_step: | add=1 mul=1 phi=1.
void varying_step(U k) {
  for (U i = 0; in; i += in) out = i * k;
}

// CHECK: varying_factor: | add=1 mul=1 phi=1.
void varying_factor(void) {
  for (U i = 0; in; i++) out = i * in;
}

// CHECK: alternating: | mul=1 phi=1 sub=1.
void alternating(U k) {
  for (U i = 0; in; i = 7 - i) out = i * k;
}

// The extension of a counter that may wrap is not linear.
// CHECK: narrow_counter: | add=1 mul=1 phi=1.
void narrow_counter(U k) {
  for (unsigned i = 0; in; i++) out = i * k;
}

// FORCE: signed_counter: | add=1 phi=1.
void signed_counter(long k) {
  for (int i = 0; in; i++) out = i * k;
}

// The quotient and the remainder of a counter count along with it, in -O2 output and with default parameters.
// RUN: clang -O2 -fno-vectorize -S -emit-llvm %s -o - | %opt -passes=semel-osr -pass-remarks-missed=semel -S 2> %t.why \
// RUN:   | count-operations | FileCheck %s
// RUN: FileCheck %s --check-prefix=WHY < %t.why
// RUN: env SEMEL_OPTIONS=none,osr %clang -O2 -fno-vectorize -S -emit-llvm %s -o - | count-operations | FileCheck %s
void visit(unsigned row, unsigned col);
int rarely(void);

// CHECK: counter_div_and_mod: | add=3 phi=3.
void counter_div_and_mod(unsigned cells, unsigned width) {
  for (unsigned k = 0; k < cells; k++) visit(k / width, k % width);
}

// CHECK: signed_operands: {{.*}}| add=3 phi=3.
void signed_operands(int cells, int width) {
  for (int k = 0; k < cells; k++) visit(k / width, k % width);
}

// All the divisions of an unrolled loop go.
// CHECK: ring: {{.*}}|{{( (add|or|phi|sub)=[0-9]+)+\.}}
void ring(long *restrict out, const long *line, unsigned long n, unsigned long length) {
  for (unsigned long t = 0; t < n; t++) out[t] = line[t % length];
}

// The counter has been widened, and the loop unrolled.
// CHECK: narrow_ring: {{.*}}|{{( (add|or|phi|sub)=[0-9]+)+\.}}
void narrow_ring(long *restrict out, const long *line, int n, int length) {
  for (int t = 0; t < n; t++) out[t] = line[t % length];
}

// A copy of the loop keeps the division, for a run of one iteration.
// CHECK: guarded_start: {{.*}}| add=3 phi=3 srem=1.
void guarded_start(int first, int end, int width) {
  if (first < 0) return;
  for (int k = first; k < end; k++) visit(0, k % width);
}

// CHECK: may_wrap: | add=1 phi=1 urem=1.
// WHY: division kept: the counter may wrap or be negative
void may_wrap(unsigned first, unsigned end, unsigned width) {
  for (unsigned k = first; k != end; k++) visit(0, k % width);
}

// CHECK: may_be_negative: | add=1 phi=1 srem=1.
void may_be_negative(int first, int end, int width) {
  for (int k = first; k < end; k++) visit(0, k % width);
}

// CHECK: varying_divisor: | add=1 phi=1 urem=1.
void varying_divisor(unsigned cells) {
  for (unsigned k = 0; k < cells; k++) visit(0, k % rarely());
}

// CHECK: constant_divisor: | add=1 phi=1 urem=1.
// WHY: the back end turns it into a multiplication
void constant_divisor(unsigned cells) {
  for (unsigned k = 0; k < cells; k++) visit(0, k % 7);
}

// CHECK: rare: | add=1 phi=1 urem=1.
// WHY: it runs too rarely
void rare(unsigned cells, unsigned width) {
  for (unsigned k = 0; k < cells; k++)
    if (__builtin_expect(rarely(), 0)) visit(0, k % width);
}

// CHECK: small_code: | add=1 phi=1 urem=1.
__attribute__((minsize)) void small_code(unsigned cells, unsigned width) {
  for (unsigned k = 0; k < cells; k++) visit(0, k % width);
}

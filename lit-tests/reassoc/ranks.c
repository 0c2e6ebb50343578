// Briggs and Cooper's examples, and the three losses that they report.
// RUN: %raw-ir %s | opt -passes=sroa,lower-expect -o %t.bc
// RUN: %opt -passes=semel-reassoc -S %t.bc | count-operations | FileCheck %s
// RUN: %opt -passes='semel-reassoc<no-rank>' -S %t.bc | count-operations | FileCheck %s --check-prefix=OFF
// RUN: %opt -passes=semel-reassoc -pass-remarks-missed=semel -disable-output %t.bc 2>&1 | FileCheck %s --check-prefix=WHY
typedef unsigned long U;
#define EACH(p) for (const U *end = p + 100; p != end; p++)

// The loop loses an addition, and unlike in the paper y + z is still computed only once.
// CHECK: running_example: add=2 | add=2 phi=2.
// OFF: running_example: add=1 | add=3 phi=2.
int running_example(int y, int z) {
  int s = 0, x = y + z;
  for (int i = x; i <= 100; i++) s = 1 + s + x;
  return s;
}

// Each operation goes to the outermost loop that it can: a + b to the entry, and + *p to the outer loop.
// CHECK: two_ranks: add=1 | add=2 phi=2.
void two_ranks(U *p, U *rows, U a, U b) {
  EACH(p) {
    U outer = *p, *q = rows;
    EACH(q) *q = a + *q + outer + b;
  }
}

// CHECK: forward_propagation: add=2 | add=2 phi=1 xor=1.
void forward_propagation(U *p, U a, U b, U c) {
  EACH(p) {
    U shared = *p + a;
    *p = (shared + b) ^ (shared + c);
  }
}

// CHECK: distribution: add=2 mul=1 | add=1 mul=1 phi=1.
// OFF: distribution: | add=3 mul=1 phi=1.
void distribution(U *e, U a, U b, U c, U d) { EACH(e) *e = a + b * ((c + d) + *e); }

// CHECK: nested_distribution: {{.*}} | add=1 mul=1 phi=1.
void nested_distribution(U *x, U a, U b, U c, U d, U e) { EACH(x) *x = a + b * (c + d * (e + *x)); }

// CHECK: constant_multiplier: add=1 mul=1 | add=1 mul=1 phi=1.
void constant_multiplier(U *x, U a, U b) { EACH(x) *x = a + 12 * (*x + b); }

// CHECK: subtractions: add=1 sub=1 | phi=1 sub=1.
void subtractions(U *x, U a, U b) { EACH(x) *x = -a - *x - b; }

// First loss: *p + a is needed anyway, so a + b would only add work.
// CHECK: keeps_a_common_subexpression: | add=2 phi=1 xor=1.
void keeps_a_common_subexpression(U *p, U a, U b) {
  EACH(p) {
    U shared = *p + a;
    *p = shared ^ (shared + b);
  }
}

// Second loss: distributing both multipliers would repeat the subtraction.
// CHECK: keeps_a_shared_difference: | mul=2 phi=1 sub=1 xor=1.
void keeps_a_shared_difference(U *p) { EACH(p) *p = 4 * (*p - 1) ^ 8 * (*p - 1); }

// Third loss: j + k stays before the loop, though only a rare path needs it.
// CHECK: moves_nothing_into_a_loop: add=1 | add=3 phi=2.
U moves_nothing_into_a_loop(U j, U k, U m) {
  U n = j + k, i = 0;
  do {
    if (++i == m) i += n;
  } while (++i < 100);
  return i;
}

// CHECK: rare_path: | add=2 phi=1.
void rare_path(U *p, U a, U b) { EACH(p) if (__builtin_expect(*p == 0, 0)) *p = a + p[1] + b; }

// CHECK: counters: | add=3 phi=1.
// WHY: arithmetic on counters is left to strength reduction
void counters(U *p, long a, long b) {
  for (long i = 0; i < 100; i++) p[a + i + b] = 0;
}

// The index is no recurrence until the vectoriser assumes that the narrow counter does not wrap.
// CHECK: extended_counter: | add=4 mul=1 phi=1.
void extended_counter(U *p, long a, long b, long c, unsigned first, unsigned end) {
  for (unsigned i = first; i != end; i++) p[a + b * (c + (i + 1))] = 0;
}

// Without its nsw, the vectoriser could not see that this index advances by one.
// CHECK: narrow_index: | add=3 phi=1.
void narrow_index(U *p, int a, int b) {
  for (int i = 0; i < 100; i++) p[a + i + b] = 0;
}

// CHECK: small_code: | add=2 mul=1 phi=1.
// WHY: it would grow code that is cold or optimised for size
__attribute__((minsize)) void small_code(U *e, U a, U b, U c) { EACH(e) *e = a + b * (c + *e); }

// CHECK: recurrence: {{.*}}| add=2 mul=2 phi=2.
// WHY: it would lengthen the chain from one iteration to the next
U recurrence(U *p, U k, U s) {
  EACH(p) s = (k * *p + p[1]) + k * s;
  return s;
}

// The sums a + 1 to a + 36 do not all fit in registers.
// WHY: the loop has no register for another invariant
#define ONE(k) p[k] = p[k] + a + (k)
#define SIX(k) ONE(k + 1), ONE(k + 2), ONE(k + 3), ONE(k + 4), ONE(k + 5), ONE(k + 6)
void registers(U *p, U a) { EACH(p) SIX(0), SIX(6), SIX(12), SIX(18), SIX(24), SIX(30); }

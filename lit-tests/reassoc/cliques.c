// The examples of Cooper, Eckhardt and Kennedy, and the same idea for every operation.
// RUN: %raw-ir %s | opt -passes=sroa -o %t.raw.bc
// RUN: %opt -passes=semel-reassoc -S %t.raw.bc | count-operations | FileCheck %s
// RUN: %opt -passes='semel-reassoc<no-rank>' -S %t.raw.bc | count-operations | FileCheck %s
// RUN: %opt -passes='semel-reassoc<no-affinity>' -S %t.raw.bc | count-operations | FileCheck %s --check-prefix=OFF
// RUN: clang -O2 -S -emit-llvm %s -o - | %opt -passes=semel-reassoc -S | count-operations | FileCheck %s --check-prefix=O2
typedef unsigned long U;
U wave(U) __attribute__((const));
void use(U);

// A+B+C+I and D+E+F+G each occur three times. The 25 additions become 11 and three doublings.
// CHECK: diabolic: add=10 mul=6 |.
// OFF: diabolic: add=25 mul=3 |.
U diabolic(U A, U B, U C, U D, U E, U F, U G, U H, U I, U X, U Y, U Z) {
  return X * (A + C + I + H + B + H) + Y * (A + B + I + D + C + E + F + G + A + C + I + B) +
         Z * (F + D + E + G + D + E + F + G);
}

// CHECK: repeated_pair: add=2 mul=1 |.
U repeated_pair(U R, U S, U T) { return R + S + T + S + R; }

// CHECK: repeated_operands: add=1 mul=2 |.
U repeated_operands(U R, U S) { return R + R + S + S + S; }

// CHECK: repeated_factors: mul=3 |.
U repeated_factors(U R, U S) { return R * S * S * R * S; }

// Operands are known by their value, not by their name.
// CHECK: repeated_calls: add=1 mul=2 |.
U repeated_calls(U R, U S) { return wave(R) + S + wave(R) + S + S; }

// CHECK: innermost_operands_differ: mul=4 |.
// OFF: innermost_operands_differ: mul=6 |.
void innermost_operands_differ(U a, U b, U c, U d, U e) { use(a * (b * (c * d))), use(a * (b * (c * e))); }

// CHECK: nested_cliques: add=5 |.
// O2: nested_cliques: add=5 |.
void nested_cliques(U a, U b, U c, U x, U y, U z) { use(a + x + b + c), use(c + y + b + a), use(b + z + a); }

// The sums are equal only once regrouped, the calls only once the sums are, and the products after that.
// CHECK: numbering_and_regrouping_alternate: add=2 mul=3 |.
void numbering_and_regrouping_alternate(U a, U b, U c, U k, U x, U y) {
  use(wave(a + b + c) * x * k), use(k * y * wave(c + a + b));
}

// CHECK: negated_part: add=1 sub=2 |.
void negated_part(U a, U b, U x, U y) { use(a + x - b), use(b + y - a); }

// CHECK: scaled_part: add=3 mul=1 |.
void scaled_part(U a, U b, U x, U y) { use(a + x + b), use((a << 2) + y + b * 4); }

// CHECK: bits: or=3 xor=3 |.
void bits(U a, U b, U x, U y) { use(a | x | b), use(b | y | a), use(a ^ x ^ b), use(b ^ y ^ a ^ x ^ x); }

#define MAX __builtin_elementwise_max
// CHECK: maxima: umax=3 |.
// O2: maxima: umax=3 |.
void maxima(U a, U b, U x, U y) { use(MAX(MAX(a, x), b)), use(MAX(MAX(b, y), a)); }

// CHECK: loads: add=3 |.
void loads(const U *p, U *restrict out) {
  U first = p[0] + p[2] + p[1], second = p[1] + p[3] + p[0];
  out[0] = first, out[1] = second;
}

// CHECK: loads_across_a_store: add=4 |.
void loads_across_a_store(const U *p, U *out) { out[0] = p[0] + p[2] + p[1], out[1] = p[1] + p[3] + p[0]; }

// CHECK: across_a_conditional: add=3 |.
void across_a_conditional(U a, U b, U x, U y) {
  use(a + x + b);
  if (x) use(0);
  use(b + y + a);
}

// Neither arm runs with the other, so sharing would only lengthen a path.
// CHECK: in_two_arms: add=4 |.
void in_two_arms(U a, U b, U x, U y) {
  if (x) use(a + x + b);
  else if (y) use(b + y + a);
}

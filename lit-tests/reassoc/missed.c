// What LLVM leaves, from unoptimised and from optimised IR.
// RUN: %raw-ir %s | %opt -passes='sroa,semel-reassoc,loop-mssa(loop-rotate,licm)' -S | count-operations | FileCheck %s
// RUN: clang -O2 -fno-unroll-loops -S -emit-llvm %s -o - | %opt -passes=semel-reassoc -S | count-operations | FileCheck %s
// RUN: env SEMEL_OPTIONS=none,reassoc %clang -O2 -fno-unroll-loops -S -emit-llvm %s -o - | count-operations | FileCheck %s
// RUN: clang -O2 -S -emit-llvm %s -o - | %opt -passes=semel-reassoc -pass-remarks=semel -disable-output 2>&1 \
// RUN:   | FileCheck %s --check-prefix=REMARK

// CHECK: mask_chain_shares_prefix: and=3 shl=2 |.
// REMARK: shared common operands: 5 operations became 3
void mask_chain_shares_prefix(unsigned long *out, unsigned long m) {
  unsigned long up = m & m << 8, down = m & m >> 8, side = m & m << 1;
  out[0] = up & down;
  out[5] = side & up & down;
}

// CHECK: factor_out_of_shared_product: add=2 mul=2 |.
// REMARK: took out a common factor: 4 operations became 3
unsigned long factor_out_of_shared_product(unsigned long k, unsigned long x, unsigned long y, unsigned long z) {
  unsigned long kx = k * x;
  return kx * z + k * y + kx;
}

// CHECK: invariant_terms_split_by_variant: mul=2 {{.*}}udiv=1 | add=1 mul=2 phi=2 xor=1.
// REMARK: grouped invariant operands: 3 operations became 2, and 1 before the loop
unsigned long invariant_terms_split_by_variant(const unsigned long *v, long n, unsigned long a, unsigned long b,
                                               unsigned long c, unsigned long d) {
  unsigned long h = 1;
  for (long i = 0; i < n; i++) {
    h *= a;
    h *= v[i];
    h *= d * (b / c);
    h ^= h >> 29;
  }
  return h;
}

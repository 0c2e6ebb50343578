// RUN: every-pass run %s %t
// Right result: valid IR and exit 0. Each partial redundancy wants an insertion on an
// indirectbr, callbr or unwind edge, or a use of a value that the terminator itself defines.
volatile int out;
__attribute__((noinline)) int computed(int k, int a, int d) {
  static void *const where[] = {&&early, &&join, &&skip};
  goto *where[k];
early:
  out = a / d;
join:
  return a / d;
skip:
  return -1;
}
__attribute__((noinline)) int with_asm(int a, int d) {
  int v;
  asm goto("" : "=r"(v) : "0"(a) : : join, other);
  out = v / d;
join:
  return v / d;
other:
  return v / d + 1;
}
static int thrower(int x) { if (x < 0) throw x; return x; }
int (*volatile may_throw)(int) = thrower;
__attribute__((noinline)) int unwinding(int x, int y, int a, int d) {
  try {
    may_throw(x);
    out = a / d;
    may_throw(y);
  } catch (int) {
    return d ? a / d : -2;
  }
  return 0;
}
int main() {
  volatile int z = 0, one = 1, two = 2, a = 42, neg = -1;
  if (computed(z, a, two) != 21 || computed(one, a, two) != 21 || computed(two, a, z) != -1) return 1;
  if (with_asm(a, two) != 21) return 2;
  return unwinding(neg, z, a, z) != -2 || unwinding(z, neg, a, two) != 21 ? 3 : 0;
}

// The paper's examples, run with every choice of branches. @f stands for the operator, and counts its calls.
// RUN: %raw-ir %s | opt -passes=sroa -o %t.bc
// RUN: clang -O1 -c -emit-llvm -DCOUNTER %s -o %t.main.bc
// RUN: llvm-link %t.bc %t.main.bc | lli -O0 > %t.before
// RUN: FileCheck %s --check-prefix=BEFORE < %t.before
// RUN: %opt -passes=semel-expand %t.bc | llvm-link - %t.main.bc | lli -O0 > %t.after
// RUN: FileCheck %s --check-prefixes=CHECK,K1 < %t.after
// RUN: %opt -passes='semel-expand<k=0>' %t.bc | llvm-link - %t.main.bc | lli -O0 | FileCheck %s --check-prefixes=CHECK,K0
// RUN: %opt -passes='semel-expand<k=2>' %t.bc | llvm-link - %t.main.bc | lli -O0 | FileCheck %s --check-prefixes=CHECK,K2
// RUN: diff <(cut -d';' -f2 %t.before) <(cut -d';' -f2 %t.after)
typedef unsigned long U;
U f(U, U) __attribute__((const));
int coin(void);
void use(U);

#ifndef COUNTER
// BEFORE: figure_1: {{[1-9][0-9]*}} repeated
// CHECK: figure_1: 0 repeated
void figure_1(U a, U b, U c) {
  U x = c, y = b;
  if (coin()) goto right;
  do {
    use(f(a, b)), x = a, y = b;
  right:
    use(f(x, y)), a = x, b = y;
  } while (coin());
}

// No place is safe for a copy of the second computation.
// BEFORE: figure_2a: {{[1-9][0-9]*}} repeated
// CHECK: figure_2a: 0 repeated
void figure_2a(U a, U b, U c) {
  if (coin()) use(f(a, b));
  if (coin()) use(f(a, b));
}

// An invariant on the back edge.
// BEFORE: figure_2b: {{[1-9][0-9]*}} repeated
// CHECK: figure_2b: 0 repeated
void figure_2b(U a, U b, U c) {
  while (coin()) use(f(a, b));
}

// Every path has the value, but which computation has it depends on the path.
// BEFORE: figure_2c: {{[1-9][0-9]*}} repeated
// CHECK: figure_2c: 0 repeated
void figure_2c(U a, U b, U c) {
  U chosen = a;
  if (coin()) chosen = c;
  use(f(a, b)), use(f(c, b)), use(f(chosen, b));
}

// Neither value can be anticipated at the join.
// BEFORE: figure_3: {{[1-9][0-9]*}} repeated
// CHECK: figure_3: 0 repeated
void figure_3(U a, U b, U c) {
  if (coin()) c = a;
  if (coin()) use(f(a, b)), use(f(c, b));
  if (coin())
    use(f(a, b));
  else
    use(f(c, b));
}

// No finite program is free of this redundancy; the pass must still end.
// CHECK: figure_5a: {{[1-9][0-9]*}} repeated
void figure_5a(U x, U b, U c) {
  U y = x;
  while (coin()) use(x = f(x, 1));
  while (coin()) use(y = f(y, 1));
}

// BEFORE: figure_8: {{[1-9][0-9]*}} repeated
// CHECK: figure_8: 0 repeated
void figure_8(U a, U b, U c) {
  do use(f(f(a, b), 1));
  while (coin());
}

// y follows x one iteration behind.
// BEFORE: figure_9: {{[1-9][0-9]*}} repeated
// K0: figure_9: {{[1-9][0-9]*}} repeated
// K1: figure_9: 0 repeated
// K2: figure_9: 0 repeated
void figure_9(U y, U b, U c) {
  U x = f(y, 1);
  do use(x = f(x, 1)), use(y = f(y, 1));
  while (coin());
}

// K1: two_behind: {{[1-9][0-9]*}} repeated
// K2: two_behind: 0 repeated
void two_behind(U y, U b, U c) {
  U x = f(f(y, 1), 1);
  do use(x = f(x, 1)), use(y = f(y, 1));
  while (coin());
}
#else
int printf(const char *, ...);
static U coins, hash, seen[64], calls, repeated;
int coin(void) { return (coins >>= 1) & 1; }
void use(U x) { hash = hash * 31 + x; }
U counted(U a, U b) __asm__("f");
U counted(U a, U b) {
  U result = (a * 0x9e3779b97f4a7c15 >> 7) * 3 + b, earlier = 0;
  while (earlier < calls && seen[earlier] != result) earlier++;
  repeated += earlier < calls;
  return seen[calls++] = result;
}
#define TRY(name)                                                                                                      \
  void name(U, U, U);                                                                                                  \
  repeated = 0;                                                                                                        \
  for (U path = 0; path < 2048; path++) coins = path << 1, calls = 0, name(10, 20, 30);                                \
  printf(#name ": %lu repeated; %lx\n", repeated, hash);
int main(void) {
  TRY(figure_1) TRY(figure_2a) TRY(figure_2b) TRY(figure_2c) TRY(figure_3) TRY(figure_5a) TRY(figure_8) TRY(figure_9)
  TRY(two_behind)
}
#endif

// What the pass declines, and why.
// RUN: %raw-ir %s | opt -passes=sroa,loop-rotate,simplifycfg -o %t.bc
// RUN: %opt -passes=semel-expand -pass-remarks-missed=semel -pass-remarks=semel -S %t.bc -o %t.ll 2>&1 \
// RUN:   | FileCheck %s --check-prefix=WHY --implicit-check-not=removed
// RUN: diff <(opt -S %t.bc | count-operations) <(count-operations < %t.ll)
// RUN: %opt -passes='semel-expand<budget=1>' -pass-remarks-missed=semel -disable-output %t.bc 2>&1 \
// RUN:   | FileCheck %s --check-prefix=BUDGET
// BUDGET: sdiv kept: the copies would exceed the budget
extern volatile int in, out;
void once(void) __attribute__((noduplicate));
void change(void);
#define TWICE(between) if (in) out = a / b; between; if (in) out = a / b
#define TEN(x) x, x, x, x, x, x, x, x, x, x

// WHY: sdiv kept: a block on the way cannot be copied
void no_duplicate(int a, int b) { TWICE(once()); }

// WHY: sdiv kept: a block on the way cannot be copied
void address_taken(int a, int b, void **to) {
  *to = &&label;
  TWICE(label: out = 0; if (in) goto **to);
}

// WHY: sdiv kept: the code is cold or optimised for size
__attribute__((minsize)) void small_code(int a, int b) { TWICE(); }

// WHY: sdiv kept: it saves too little to pay for {{[0-9]+}} more instructions
void far_apart(int a, int b) { TWICE(TEN(TEN(out = 0))); }

// WHY: fdiv kept: the loop might no longer vectorise
void vector_loop(double *restrict v, long n, double a, double b) {
  for (long i = 0; i < n; i++)
    if (v[i] < 0) v[i] = a / b;
}

// These compute different values.
void memory_changes(int *a, int b) {
  if (in) out = *a / b;
  change();
  if (in) out = *a / b;
}

void operands_exchanged(int a, int b) {
  if (in) out = a / b;
  if (in) out = b / a;
}

void next_iteration(int a) {
  while (in)
    if (in) out = a / in;
}

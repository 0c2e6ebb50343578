// Counted quotients and remainders equal the machine's, for divisors of either sign and at the ends of the range.
// RUN: clang -O2 -fno-vectorize -c -emit-llvm %s -o %t.bc
// RUN: %opt -passes='semel-osr<force>' -pass-remarks=semel %t.bc 2> %t.what | lli
// RUN: FileCheck %s < %t.what
// RUN: %opt -passes=semel-osr %t.bc | lli
// CHECK-COUNT-30: replaced this division by a wrapping counter
#include <limits.h>
#include <stdlib.h>
#define APART __attribute__((noinline))
static volatile int divides = 1;
static volatile long divisors[] = {1, 2, 3, 7, 64, 255, 1000, -1, -2, -7, INT_MAX, INT_MIN, LONG_MAX, LONG_MIN, 0};

#define LOOP(name, T, start, test, step)                                                                               \
  APART void check_##name(T k, T d, T quotient, T remainder) {                                                         \
    if (k / d != quotient || k % d != remainder) abort();                                                              \
  }                                                                                                                    \
  APART void name(T n, T d) {                                                                                          \
    for (T k = start; test; step)                                                                                      \
      if (divides) check_##name(k, d, k / d, k % d);                                                                   \
  }
#define LOOPS(X)                                                                                                       \
  X(up, unsigned, 0, k < n, k++)                                                                                       \
  X(up_signed, int, 0, k < n, k++)                                                                                     \
  X(up_long, long, 0, k < n, k++)                                                                                      \
  X(from_eleven, unsigned long, 11, k < n, k++)                                                                        \
  X(by_five, int, 3, k < n, k += 5)                                                                                    \
  X(by_many, long, 3, k < 900000, k += 1001)                                                                           \
  X(down, int, 700, k >= 0, k--)                                                                                       \
  X(down_by_nine, long, 700, k >= 0, k -= 9)                                                                           \
  X(to_signed_limit, int, INT_MAX - 300, k < INT_MAX, k++)                                                             \
  X(to_unsigned_limit, unsigned, UINT_MAX - 300, k < UINT_MAX, k++)                                                    \
  X(across_sign_bit, unsigned, INT_MAX - 100, k < INT_MAX + 100u, k += 3)                                              \
  X(huge_steps, unsigned, 1, k < 4000000000u, k += 30000001)                                                           \
  X(unknown_step, unsigned, 0, k < (n & 255) * 200, k += n & 255)                                                      \
  X(from_unknown, int, n / 2 - 9, k < n, k++)                                                                          \
  X(from_unknown_unsigned, unsigned, n / 2 - 9, k < n, k++)                                                            \
  X(through_zero, int, -50, k < n, k++)                                                                                \
  X(wrapping, unsigned, -50, k != n, k++)
LOOPS(LOOP)

// Neighbouring dividends share a counter.
APART void neighbours(int n, int d) {
  for (int k = 1; k < n; k += 2)
    if (divides)
      check_up_signed(k, d, k / d, k % d), check_up_signed(k + 1, d, (k + 1) / d, (k + 1) % d),
          check_up_signed(k - 1, d, (k - 1) / d, (k - 1) % d), check_up_signed(k + 9, d, (k + 9) / d, (k + 9) % d);
}

// LLVM widens this counter for the sake of the address.
APART void widened(int n, int d) {
  static int quotients[600], remainders[600];
  for (int k = 0; k < n; k++)
    if (divides) quotients[k] = k / d, remainders[k] = k % d;
  for (int k = 0; k < n && divides; k++) check_up_signed(k, d, quotients[k], remainders[k]);
}

// A loop that never reaches its division must not trap on a divisor of zero.
#define RUN(name, T, ...) divides = (T)divisors[i] != 0, name(n, divisors[i]);
int main(void) {
  for (unsigned i = 0; i < sizeof divisors / sizeof *divisors; i++)
    for (int n = 0; n < 600; n += 1 + n) {
      LOOPS(RUN)
      RUN(neighbours, int)
      RUN(widened, int)
    }
}

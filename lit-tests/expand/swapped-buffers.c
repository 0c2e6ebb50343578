// The two pointers never alias within an iteration, yet each iteration reads what the last one wrote.
// RUN: clang -O2 -fno-unroll-loops -c -emit-llvm %s -o - | %opt -passes='semel-expand<k=2;budget=500>' | lli
// RUN: %raw-ir %s | %opt -passes='sroa,semel-expand<k=2;budget=500>' | lli
// RUN: env SEMEL_OPTIONS=none,expand %clang -O2 %s -o %t && %t
#define APART __attribute__((noinline))
int P[4], Q[4];

APART long by_phis(int n, long j, long m, int d) {
  long s = Q[j] / d;
  int *current = P, *next = Q;
  do {
    s = s * 10 + current[j] / d;
    next[m] = 9;
    int *old = current;
    current = next, next = old;
  } while (--n);
  return s;
}

APART long after_the_loop(int n, long j, long m, int d) {
  long s = Q[j] / d;
  int *current = Q, *next = P;
  do {
    int *old = current;
    current = next, next = old;
    next[m] = 9;
  } while (--n);
  return s * 10 + current[j] / d;
}

int main(void) {
  volatile int two = 2, zero = 0;
  P[0] = 1, Q[0] = 5;
  if (by_phis(two, zero, zero, zero + 1) != 519) return 1;
  P[0] = 1, Q[0] = 5;
  return after_the_loop(two, zero, zero, zero + 1) != 59;
}

// ScalarEvolution takes such a call for its argument, and so for a counter. The call must still be made.
// RUN: each-way %t %clang %s
struct record { int seen; } records[1000];
int calls;
double a[1000], o[1000];

__attribute__((noinline)) struct record *mark(struct record *record) { return record->seen = 1, record; }
__attribute__((noinline)) long counted(long i) { return calls++, i; }

__attribute__((noinline)) double total(struct record *all, const double *a, int n) {
  double sum = 0;
  for (int i = 0; i < n; i++) mark(&all[i]), sum += 1 / a[i] / (a[i] + 3);
  return sum;
}

__attribute__((noinline)) void slopes(double *restrict o, const double *restrict a, long n) {
  for (long i = 1; i < n; i++) o[i] = (a[counted(i)] / 3 + 1) / (a[i] + 7) - (a[i - 1] / 3 + 1) / (a[i - 1] + 7);
}

int main(void) {
  volatile int n = 1000;
  int marked = 0;
  o[0] = total(records, a, n), slopes(o, a, n);
  for (int i = 0; i < n; i++) marked += records[i].seen;
  return marked != 1000 || calls != 999;
}

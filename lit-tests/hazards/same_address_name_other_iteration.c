// RUN: every-pass run %s %t
/* Right result: exit 0. t[k] and t[k - 1] never overlap within one iteration, but do across the back
   edge; and the running best element is overwritten, so its value cannot stay in a register. */
__attribute__((noinline)) int first_entry(int *t, int n) {
  int k = 0;
  t[0] = 4;
  do {
    k++;
    t[k] = k;
    t[k - 1] += 100;
  } while (k < n);
  return t[k - 1] + t[0];
}
__attribute__((noinline)) int argmax_while_halving(int *v, int n) {
  int best = 0;
  for (int k = 1; k < n; k++) {
    if (v[k] > v[best]) best = k;
    v[k] /= 2;
  }
  return best;
}
int main(void) {
  int t[8], v[4] = {1, 90, 60, 20};
  volatile int one = 1, five = 5, four = 4;
  if (first_entry(t, one) != 208 || first_entry(t, five) != 208) return 1;
  return argmax_while_halving(v, four) != 2 ? 2 : 0;
}

// kernel: type=f64 size=100x1x1 fp=exact
void run(int n, int m, int l, const volatile double *a, void *b, void *c, double *x, void *y, void *z) {
#ifdef BY_HAND
  a[n];
#endif
  for (int i = 0; i < n; i++) x[i] = 2 * a[i];
}

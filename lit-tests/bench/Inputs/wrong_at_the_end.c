// kernel: type=f64 size=100x1x1 fp=exact
void run(int n, int m, int l, const double *a, void *b, void *c, double *x, void *y, void *z) {
#ifdef BY_HAND
  n--;
#endif
  for (int i = 0; i < n; i++) x[i] = 2 * a[i];
}

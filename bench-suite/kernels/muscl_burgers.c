// Burgers' equation by MUSCL with van Leer's limiter, which divides only where the slopes agree in sign.
// kernel: type=f64 size=3000x1x1 fp=exact overlap=yes
static double van_leer(double left, double right) {
  if (left * right <= 0) return 0;
  return 2 * left * right / (left + right);
}

static double slope(const double *u, int i) { return van_leer(u[i] - u[i - 1], u[i + 1] - u[i]); }

static double rusanov(double ul, double ur) {
  double sl = ul < 0 ? -ul : ul, sr = ur < 0 ? -ur : ur;
  return 0.25 * (ul * ul + ur * ur) - 0.5 * (sl > sr ? sl : sr) * (ur - ul);
}

void run(int cells, int m, int l, const double *u, const void *b, const void *c, double *unew, void *y, void *z) {
  const double courant = 0.2;
#ifdef BY_HAND
  if (cells < 5) return;
  double s[cells], flux[cells];
  for (int i = 1; i < cells - 1; i++) s[i] = 0.5 * slope(u, i);
  for (int i = 1; i < cells - 2; i++) flux[i] = rusanov(u[i] + s[i], u[i + 1] - s[i + 1]);
  for (int i = 2; i < cells - 2; i++) unew[i] = u[i] - courant * (flux[i] - flux[i - 1]);
#else
  for (int i = 2; i < cells - 2; i++) {
    double in = rusanov(u[i - 1] + 0.5 * slope(u, i - 1), u[i] - 0.5 * slope(u, i));
    double out = rusanov(u[i] + 0.5 * slope(u, i), u[i + 1] - 0.5 * slope(u, i + 1));
    unew[i] = u[i] - courant * (out - in);
  }
#endif
}

// Multigrid residual r = v - A u. The 27 weights depend only on the distance from the centre, and arrive in an array.
// kernel: type=f64 size=66x34x34 fp=reassoc overlap=yes
__attribute__((noinline)) void resid(int n1, int n2, int n3, const double u[n3][n2][n1], const double v[n3][n2][n1],
                                     double r[n3][n2][n1], const double a[4]) {
#ifdef BY_HAND
  const double a0 = a[0], a1 = a[1], a2 = a[2], a3 = a[3];
  double beside[n1], centre[n1];
#endif
  for (int k = 1; k < n3 - 1; k++)
    for (int j = 1; j < n2 - 1; j++) {
#ifdef BY_HAND
      for (int i = 0; i < n1; i++) {
        double faces = u[k][j - 1][i] + u[k][j + 1][i] + u[k - 1][j][i] + u[k + 1][j][i];
        double edges = u[k - 1][j - 1][i] + u[k - 1][j + 1][i] + u[k + 1][j - 1][i] + u[k + 1][j + 1][i];
        centre[i] = a0 * u[k][j][i] + a1 * faces + a2 * edges;
        beside[i] = a1 * u[k][j][i] + a2 * faces + a3 * edges;
      }
      for (int i = 1; i < n1 - 1; i++) r[k][j][i] = v[k][j][i] - centre[i] - beside[i - 1] - beside[i + 1];
#else
      for (int i = 1; i < n1 - 1; i++) {
        double faces = u[k][j][i - 1] + u[k][j][i + 1] + u[k][j - 1][i] + u[k][j + 1][i] + u[k - 1][j][i] + u[k + 1][j][i];
        double edges = u[k][j - 1][i - 1] + u[k][j - 1][i + 1] + u[k][j + 1][i - 1] + u[k][j + 1][i + 1] +
                       u[k - 1][j][i - 1] + u[k - 1][j][i + 1] + u[k + 1][j][i - 1] + u[k + 1][j][i + 1] +
                       u[k - 1][j - 1][i] + u[k - 1][j + 1][i] + u[k + 1][j - 1][i] + u[k + 1][j + 1][i];
        double corners = u[k - 1][j - 1][i - 1] + u[k - 1][j - 1][i + 1] + u[k - 1][j + 1][i - 1] + u[k - 1][j + 1][i + 1] +
                         u[k + 1][j - 1][i - 1] + u[k + 1][j - 1][i + 1] + u[k + 1][j + 1][i - 1] + u[k + 1][j + 1][i + 1];
        r[k][j][i] = v[k][j][i] - a[0] * u[k][j][i] - a[1] * faces - a[2] * edges - a[3] * corners;
      }
#endif
    }
}

double operator_weights[4] = {-0.4, 0.02, 0.015, 0.01};

void run(int n, int m, int l, const void *u, const void *v, const void *c, void *r, void *y, void *z) {
  if (n > 0) resid(n, m, l, u, v, r, operator_weights);
}

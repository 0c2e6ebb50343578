// Unconfined groundwater flow with geometric-mean transmissivities, on matrices held as tables of row pointers.
// kernel: type=f64 size=250x80x1 fp=exact overlap=yes
#include <math.h>
#include <stdlib.h>

static double discharge(double k1, double h1, double k2, double h2) { return sqrt(fabs(k1 * h1 * k2 * h2)) * (h2 - h1); }

__attribute__((noinline)) void flow_step(int nrow, int ncol, double **head, double **k, double **next, double dt) {
#ifdef BY_HAND
  if (nrow < 3 || ncol < 3) return;
  double across[ncol], north[ncol];
  for (int j = 1; j < ncol - 1; j++) north[j] = discharge(k[0][j], head[0][j], k[1][j], head[1][j]);
  for (int i = 1; i < nrow - 1; i++) {
    const double *h0 = head[i], *h1 = head[i + 1], *k0 = k[i], *k1 = k[i + 1];
    double *out = next[i];
    for (int j = 0; j < ncol - 1; j++) across[j] = discharge(k0[j], h0[j], k0[j + 1], h0[j + 1]);
    for (int j = 1; j < ncol - 1; j++) {
      double south = discharge(k0[j], h0[j], k1[j], h1[j]);
      out[j] = h0[j] + dt * (across[j] - across[j - 1] + south - north[j]);
      north[j] = south;
    }
  }
#else
  for (int i = 1; i < nrow - 1; i++)
    for (int j = 1; j < ncol - 1; j++) {
      double west = discharge(k[i][j - 1], head[i][j - 1], k[i][j], head[i][j]);
      double east = discharge(k[i][j], head[i][j], k[i][j + 1], head[i][j + 1]);
      double north = discharge(k[i - 1][j], head[i - 1][j], k[i][j], head[i][j]);
      double south = discharge(k[i][j], head[i][j], k[i + 1][j], head[i + 1][j]);
      next[i][j] = head[i][j] + dt * (east - west + south - north);
    }
#endif
}

void run(int n, int m, int l, double *head, double *k, const void *c, double *next, void *y, void *z) {
  double **rows = malloc(3 * m * sizeof *rows);
  for (int i = 0; i < m; i++) rows[i] = head + i * n, rows[m + i] = k + i * n, rows[2 * m + i] = next + i * n;
  flow_step(m, n, rows, rows + m, rows + 2 * m, 0.05);
  free(rows);
}

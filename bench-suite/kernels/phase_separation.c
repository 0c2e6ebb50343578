// Cahn-Hilliard step: the Laplacian of a chemical potential that is itself a stencil, on a grid with a halo.
// kernel: type=f64 size=260x100x1 fp=exact overlap=yes
typedef struct {
  int nx, ny;
  double kappa, rate;
} Model;

#define AT(i, j) ((j) * p->nx + (i))

static double potential(const Model *p, const double *c, int i, int j) {
  double here = c[AT(i, j)];
  double laplacian = c[AT(i - 1, j)] + c[AT(i + 1, j)] + c[AT(i, j - 1)] + c[AT(i, j + 1)] - 4 * here;
  return here * here * here - here - p->kappa * laplacian;
}

__attribute__((noinline)) void evolve(const Model *p, const double *c, double *next) {
#ifdef BY_HAND
  const Model copy = *p;
  p = &copy;
  double store[3][p->nx + 1];
  for (int j = 1; j < p->ny - 1; j++) {
    double *restrict north = store[j % 3], *restrict mid = store[(j + 2) % 3], *restrict south = store[(j + 1) % 3];
    for (int i = 1; i < p->nx - 1; i++) north[i] = potential(p, c, i, j);
    if (j < 3) continue;
    for (int i = 2; i < p->nx - 2; i++)
      next[AT(i, j - 1)] = c[AT(i, j - 1)] + p->rate * (mid[i - 1] + mid[i + 1] + south[i] + north[i] - 4 * mid[i]);
  }
#else
  for (int j = 2; j < p->ny - 2; j++)
    for (int i = 2; i < p->nx - 2; i++)
      next[AT(i, j)] = c[AT(i, j)] + p->rate * (potential(p, c, i - 1, j) + potential(p, c, i + 1, j) + potential(p, c, i, j - 1) +
                                                potential(p, c, i, j + 1) - 4 * potential(p, c, i, j));
#endif
}

void run(int n, int m, int l, const double *c, const void *b, const void *d, double *next, void *y, void *z) {
  evolve(&(Model){n, m, 0.5, 0.01}, c, next);
}

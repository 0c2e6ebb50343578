// Each face's flux is computed twice. Arguments: the number of sweeps. Input: a scale.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { N = 1000 };

__attribute__((noinline)) void sweep(int n, const double *restrict a, double *restrict out) {
  for (int i = 1; i < n; i++)
    out[i] = sqrt(a[i]) / (a[i] + 1) - sqrt(a[i - 1]) / (a[i - 1] + 1);
}

int main(int argc, char **argv) {
  static double a[N], out[N];
  double scale = 1, sum = 0;
  if (scanf("%lf", &scale) != 1)
    scale = 1;
  for (int i = 0; i < N; i++)
    a[i] = scale * (i % 17);
  for (int left = argc > 1 ? atoi(argv[1]) : 1; left > 0; left--) {
    sweep(N, a, out);
    sum += out[left % N];
  }
  printf("%.17g\n", sum);
}

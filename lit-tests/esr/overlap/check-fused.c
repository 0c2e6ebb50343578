// esr<check> is silent where the back end may fuse products with sums as it likes.
// RUN: env SEMEL_OPTIONS='esr<check>' %clang -O3 -march=native -ffast-math -Rpass=semel %s -o %t 2>&1 | FileCheck %s
// RUN: %t
// CHECK: remark:

__attribute__((noinline)) void weigh(int n, int m, const double u[restrict m][n], double r[restrict m][n],
                                     const double *restrict w) {
  for (int j = 2; j < m - 2; j++)
    for (int i = 1; i < n - 1; i++) {
      double sum = 0;
#pragma clang loop unroll(full)
      for (int x = -1; x <= 1; x++)
        sum += w[x != 0] * u[j][i + x] + w[1 + (x != 0)] * (u[j - 1][i + x] + u[j + 1][i + x]) +
               w[2 + (x != 0)] * (u[j - 2][i + x] + u[j + 2][i + x]);
      r[j][i] = sum;
    }
}

volatile int width = 67;
double u[20 * 67], r[20 * 67], weights[4] = {-0.4, 0.02, 0.015, 0.01};
int main(void) {
  for (int i = 0; i < 20 * 67; i++) u[i] = 1.0 / (i % 89 + 3);
  weigh(width, 20, (void *)u, (void *)r, weights);
}

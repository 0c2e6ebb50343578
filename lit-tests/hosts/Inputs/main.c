// The first loop shows its reuse to the compile step. The second shows it only once LTO has inlined `wave`.
#include <math.h>
#include <stdio.h>

double wave(double x);

enum { N = 1000 };

int main(int argc, char **argv) {
  static double a[N + 1], near[N + 1], far[N + 1];
  for (int i = 0; i <= N; i++)
    a[i] = argc * 0.001 * i;
  for (int i = 1; i <= N; i++)
    near[i] = sin(a[i]) - sin(a[i - 1]);
  for (int i = 1; i <= N; i++)
    far[i] = wave(a[i]) - wave(a[i - 1]);
  double sum = 0;
  for (int i = 1; i <= N; i++)
    sum += near[i] + far[i];
  printf("%.9f\n", sum);
}

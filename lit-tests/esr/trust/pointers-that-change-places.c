// Two arrays change places after every row. Before LLVM 20, alias analysis pairs the inputs of two phis even when it
// is asked about different iterations.
// RUN: each-way %t %clang %s
enum { H = 12, W = 120 };
double even[H * W], odd[H * W];
__attribute__((noinline)) void leapfrog(int h, int w) {
  double *to = odd, *from = even;
  for (int j = 1; j < h - 1; j++) {
    for (int i = 0; i < w; i++) to[j * w + i] = 1 / from[(j - 1) * w + i] + 1 / from[(j + 1) * w + i];
    double *old = to;
    to = from, from = old;
  }
}
int main(void) {
  static volatile double want[2][H * W];
  volatile int h = H, w = W;
  for (int i = 0; i < H * W; i++) want[0][i] = even[i] = 1 + i % 7, want[1][i] = odd[i] = 2 + i % 5;
  leapfrog(h, w);
  for (int j = 1; j < H - 1; j++)
    for (int i = 0; i < W; i++)
      want[j & 1][j * W + i] = 1 / want[~j & 1][(j - 1) * W + i] + 1 / want[~j & 1][(j + 1) * W + i];
  for (int i = 0; i < H * W; i++)
    if (even[i] != want[0][i] || odd[i] != want[1][i]) return 1;
  return 0;
}

// blur() is a leaf when it is compiled, and the linker may inline it into a pair of functions that recurse.
// RUN: %clang -O2 -flto -DOTHER_FILE -c %s -o %t.o
// RUN: each-way %t %clang -flto -fuse-ld=lld %s %t.o
void blur(double *restrict o, const double *restrict a, int h, int w);
#ifdef OTHER_FILE
void blur(double *restrict o, const double *restrict a, int h, int w) {
  for (int j = 1; j < h; j++)
    for (int i = 0; i < w; i++) o[j * w + i] = 1 / a[j * w + i] + 1 / a[(j - 1) * w + i];
}
#else
double in[512], out[512];
volatile int width = 64, height = 8;
void odd(int depth);
__attribute__((noinline)) void even(int depth) {
  blur(out, in, height, width);
  if (depth) odd(depth - 1);
  out[0]++;
}
__attribute__((noinline)) void odd(int depth) {
  if (depth) even(depth - 1);
  out[0]++;
}
int main(void) {
  for (int i = 0; i < 512; i++) in[i] = i + 1;
  even(40000);
  return out[0] != 40001;
}
#endif

// A delay line whose length is known only at run time: the index of every sample is a remainder.
// kernel: type=f32 size=4096x37x1 fp=exact overlap=yes passes=osr
void run(int n, int m, int l, const float *in, const void *b, const void *c, float *out, float *line, void *z) {
  for (int t = 0; t < n * m; t++) {
    out[t] = in[t] + 0.5f * line[t % n];
    line[t % n] = in[t];
  }
}

// A second-order recursive audio filter. Its speed is the latency of the feedback, which no reuse shortens.
// kernel: type=f32 size=4096x1x1 fp=exact overlap=yes expect=level
struct Biquad {
  float b0, b1, b2, a1, a2;
  void process(const float *x, float *y, int samples) const;
};

__attribute__((noinline)) void Biquad::process(const float *x, float *y, int samples) const {
  for (int t = 2; t < samples; ++t) y[t] = b0 * x[t] + b1 * x[t - 1] + b2 * x[t - 2] - a1 * y[t - 1] - a2 * y[t - 2];
}

extern "C" void run(int n, int, int, const float *x, const void *, const void *, float *y, void *, void *) {
  Biquad{0.2f, 0.4f, 0.2f, -0.37f, 0.2f}.process(x, y, n);
}

// Replaces the few saturated pixels by the mean of their neighbours in linear light. The powers recur, but are rarely needed.
// kernel: type=f32 size=1000x100x1 fp=exact overlap=yes expect=level
#include <math.h>

void run(int w, int h, int l, const float *raw, const void *b, const void *c, float *fixed, void *d, void *e) {
  for (int y = 1; y < h - 1; y++)
    for (int x = 1; x < w - 1; x++) {
      const float *p = &raw[y * w + x];
      float value = *p;
      if (value > 1.495f)
        value = powf(0.25f * (powf(p[-1], 2.2f) + powf(p[1], 2.2f) + powf(p[-w], 2.2f) + powf(p[w], 2.2f)), 1 / 2.2f);
      fixed[y * w + x] = value;
    }
}

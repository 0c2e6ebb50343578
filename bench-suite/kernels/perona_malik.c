// Perona-Malik diffusion as textbooks write it: four differences towards the neighbours, so each face is seen with both signs.
// kernel: type=f32 size=400x100x1 fp=exact overlap=yes
#include <math.h>

static float conduct(float d, float k) { return expf(-(d / k) * (d / k)); }

void run(int w, int h, int l, const float *u, const void *b, const void *c, float *out, void *y, void *z) {
  const float k = 0.7f, lambda = 0.2f;
#ifdef BY_HAND
  if (w < 3 || h < 3) return;
  float above[w];
  for (int col = 1; col < w - 1; col++) above[col] = conduct(u[col] - u[w + col], k);
#endif
  for (int row = 1; row < h - 1; row++) {
#ifdef BY_HAND
    float cw = conduct(u[row * w] - u[row * w + 1], k);
#endif
    for (int col = 1; col < w - 1; col++) {
      int p = row * w + col;
      float north = u[p - w] - u[p], south = u[p + w] - u[p], east = u[p + 1] - u[p], west = u[p - 1] - u[p];
#ifdef BY_HAND
      float cs = conduct(south, k), ce = conduct(east, k);
      out[p] = u[p] + lambda * (above[col] * north + cs * south + ce * east + cw * west);
      above[col] = cs, cw = ce;
#else
      out[p] = u[p] + lambda * (conduct(north, k) * north + conduct(south, k) * south + conduct(east, k) * east + conduct(west, k) * west);
#endif
    }
  }
}

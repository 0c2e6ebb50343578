// Unsharp mask over the whole image. Coordinates are clamped, so the border pixels repeat.
// kernel: type=f32 size=800x120x1 fp=reassoc overlap=yes
static inline int clamp(int v, int low, int high) { return v < low ? low : v > high ? high : v; }

static const float taps[5] = {0.06f, 0.24f, 0.4f, 0.24f, 0.06f};

void run(int w, int h, int l, const float *image, const void *b, const void *c, float *sharp, void *d, void *e) {
  const float amount = 0.6f;
  for (int y = 0; y < h; y++) {
#ifdef BY_HAND
    if (w == 0) return;
    float padded[w + 4], *column = padded + 2;
    const float *row[5];
    for (int k = 0; k < 5; k++) row[k] = image + clamp(y + k - 2, 0, h - 1) * w;
    for (int x = 0; x < w; x++)
      column[x] = taps[0] * (row[0][x] + row[4][x]) + taps[1] * (row[1][x] + row[3][x]) + taps[2] * row[2][x];
    column[-2] = column[-1] = column[0];
    column[w + 1] = column[w] = column[w - 1];
    for (int x = 0; x < w; x++) {
      float blurred = taps[0] * (column[x - 2] + column[x + 2]) + taps[1] * (column[x - 1] + column[x + 1]) + taps[2] * column[x];
      sharp[y * w + x] = row[2][x] + amount * (row[2][x] - blurred);
    }
#else
    for (int x = 0; x < w; x++) {
      float blurred = 0;
      for (int ky = -2; ky <= 2; ky++)
        for (int kx = -2; kx <= 2; kx++)
          blurred += taps[ky + 2] * taps[kx + 2] * image[clamp(y + ky, 0, h - 1) * w + clamp(x + kx, 0, w - 1)];
      sharp[y * w + x] = image[y * w + x] + amount * (image[y * w + x] - blurred);
    }
#endif
  }
}

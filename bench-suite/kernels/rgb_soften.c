// 3x3 tent filter on interleaved 8-bit RGB, one channel after another within each pixel.
// kernel: type=u8 size=640x120x1 channels=3 fp=exact overlap=yes
#include <stddef.h>

enum { CHANNELS = 3 };

void run(int width, int height, int l, const unsigned char *src, const void *b, const void *c, unsigned char *dst, void *d, void *e) {
  const ptrdiff_t pitch = (ptrdiff_t)width * CHANNELS;
  for (int y = 1; y < height - 1; y++) {
#ifdef BY_HAND
    unsigned short column[pitch + 1];
    const unsigned char *row = src + y * pitch;
    for (ptrdiff_t i = 0; i < pitch; i++) column[i] = row[i - pitch] + 2 * row[i] + row[i + pitch];
    for (ptrdiff_t i = CHANNELS; i < pitch - CHANNELS; i++)
      dst[y * pitch + i] = (unsigned short)(column[i - CHANNELS] + 2 * column[i] + column[i + CHANNELS] + 8) >> 4;
#else
    for (int x = 1; x < width - 1; x++)
      for (int ch = 0; ch < CHANNELS; ch++) {
        const unsigned char *p = src + y * pitch + x * CHANNELS + ch;
        int sum = p[-pitch - CHANNELS] + 2 * p[-pitch] + p[-pitch + CHANNELS] +
                  2 * p[-CHANNELS] + 4 * p[0] + 2 * p[CHANNELS] +
                  p[pitch - CHANNELS] + 2 * p[pitch] + p[pitch + CHANNELS];
        dst[y * pitch + x * CHANNELS + ch] = (sum + 8) >> 4;
      }
#endif
  }
}

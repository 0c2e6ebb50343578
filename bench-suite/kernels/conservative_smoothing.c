// Conservative smoothing of a 16-bit image: a pixel outside the range of its neighbours moves to the nearer end.
// The form by hand has fewer operations and is slower: the row buffers cost more than the minima that they save.
// kernel: type=u16 size=1280x120x1 fp=exact overlap=yes expect=level
#include <stdint.h>

static inline uint16_t min16(uint16_t a, uint16_t b) { return a < b ? a : b; }
static inline uint16_t max16(uint16_t a, uint16_t b) { return a > b ? a : b; }

void run(int width, int height, int l, const uint16_t *in, const void *b, const void *c, uint16_t *out, void *d, void *e) {
  for (int y = 1; y < height - 1; y++) {
#ifdef BY_HAND
    const uint16_t *restrict row = in + y * width;
    uint16_t *restrict result = out + y * width;
    uint16_t low[width + 1], high[width + 1];
    for (int x = 0; x < width; x++) {
      low[x] = min16(min16(row[x - width], row[x + width]), row[x]);
      high[x] = max16(max16(row[x - width], row[x + width]), row[x]);
    }
    for (int x = 1; x < width - 1; x++) {
      uint16_t lowest = min16(min16(low[x - 1], low[x + 1]), min16(row[x - width], row[x + width]));
      uint16_t highest = max16(max16(high[x - 1], high[x + 1]), max16(row[x - width], row[x + width]));
      result[x] = min16(max16(row[x], lowest), highest);
    }
#else
    for (int x = 1; x < width - 1; x++) {
      uint16_t lowest = UINT16_MAX, highest = 0;
      for (int dy = -1; dy <= 1; dy++)
        for (int dx = -1; dx <= 1; dx++) {
          if (dx == 0 && dy == 0) continue;
          uint16_t neighbour = in[(y + dy) * width + x + dx];
          lowest = min16(lowest, neighbour);
          highest = max16(highest, neighbour);
        }
      uint16_t pixel = in[y * width + x];
      if (pixel > highest) pixel = highest;
      else if (pixel < lowest) pixel = lowest;
      out[y * width + x] = pixel;
    }
#endif
  }
}

// A 5x5 mean of each channel of an RGB image.
// RUN: stencils --type u8 --rank 2 --channels 3 --overlap clang -O3 %s
#define T uint8_t
#include "../Inputs/stencil.h"

// EXPECT channel_by_channel: load <= 36, vectorised
STENCIL(channel_by_channel) {
  for (int j = 2; j < m - 2; j++)
    for (int i = 2; i < n - 2; i++)
      for (int c = 0; c < 3; c++) {
        int sum = 0;
        for (int dj = -2; dj <= 2; dj++)
          for (int di = -2; di <= 2; di++) sum += a[((j + dj) * n + i + di) * 3 + c];
        x[(j * n + i) * 3 + c] = sum / 25;
      }
}

// EXPECT three_sums_at_once: load <= 36, vectorised
STENCIL(three_sums_at_once) {
  for (int j = 2; j < m - 2; j++)
    for (int i = 2; i < n - 2; i++) {
      int red = 0, green = 0, blue = 0;
      for (int dj = -2; dj <= 2; dj++)
        for (int di = -2; di <= 2; di++) {
          const T *pixel = a + ((j + dj) * n + i + di) * 3;
          red += pixel[0], green += pixel[1], blue += pixel[2];
        }
      T *pixel = x + (j * n + i) * 3;
      pixel[0] = red / 25, pixel[1] = green / 25, pixel[2] = blue / 25;
    }
}

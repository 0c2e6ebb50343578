// Harris corner response: products of gradients summed over a 3x3 window. Rows are reached through tables of pointers.
// kernel: type=f32 size=640x120x1 fp=reassoc overlap=yes
#include <stdlib.h>

__attribute__((noinline)) void harris(float **image, float **response, int rows, int cols, float k) {
#ifdef BY_HAND
  if (rows < 5 || cols < 5) return;
  float xx[3][cols], yy[3][cols], xy[3][cols], pxx[cols], pyy[cols], pxy[cols];
  for (int r = 1; r < rows - 1; r++) {
    const float *up = image[r - 1], *mid = image[r], *down = image[r + 1];
    for (int c = 1; c < cols - 1; c++) {
      float gx = mid[c + 1] - mid[c - 1], gy = down[c] - up[c];
      pxx[c] = gx * gx, pyy[c] = gy * gy, pxy[c] = gx * gy;
    }
    for (int c = 2; c < cols - 2; c++) {
      xx[r % 3][c] = pxx[c - 1] + pxx[c] + pxx[c + 1];
      yy[r % 3][c] = pyy[c - 1] + pyy[c] + pyy[c + 1];
      xy[r % 3][c] = pxy[c - 1] + pxy[c] + pxy[c + 1];
    }
    if (r < 3) continue;
    float *out = response[r - 1];
    for (int c = 2; c < cols - 2; c++) {
      float sxx = xx[0][c] + xx[1][c] + xx[2][c], syy = yy[0][c] + yy[1][c] + yy[2][c], sxy = xy[0][c] + xy[1][c] + xy[2][c];
      out[c] = sxx * syy - sxy * sxy - k * (sxx + syy) * (sxx + syy);
    }
  }
#else
  for (int r = 2; r < rows - 2; r++)
    for (int c = 2; c < cols - 2; c++) {
      float sxx = 0, syy = 0, sxy = 0;
      for (int i = r - 1; i <= r + 1; i++)
        for (int j = c - 1; j <= c + 1; j++) {
          float gx = image[i][j + 1] - image[i][j - 1];
          float gy = image[i + 1][j] - image[i - 1][j];
          sxx += gx * gx;
          syy += gy * gy;
          sxy += gx * gy;
        }
      response[r][c] = sxx * syy - sxy * sxy - k * (sxx + syy) * (sxx + syy);
    }
#endif
}

void run(int n, int m, int l, float *image, const void *b, const void *c, float *response, void *y, void *z) {
  float **rows = malloc(2 * m * sizeof *rows);
  for (int r = 0; r < m; r++) rows[r] = image + r * n, rows[m + r] = response + r * n;
  harris(rows, rows + m, m, n, 0.04f);
  free(rows);
}

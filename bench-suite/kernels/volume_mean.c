// Mean of the 5x5x5 voxels around each voxel of a scan, with window loops and size_t indices.
// kernel: type=f32 size=128x32x20 fp=reassoc overlap=yes
#include <stddef.h>

#define SIDE 5
#define VOXEL(x, y, z) (((z) * ny + (y)) * nx + (x))

void run(int n, int m, int l, const float *scan, const void *b, const void *c, float *mean, void *d, void *e) {
  const size_t nx = n, ny = m, nz = l;
#ifdef BY_HAND
  if (nx < SIDE) return;
  float deep[SIDE][nx], column[nx];
  for (size_t z = 0; z + SIDE <= nz; z++)
    for (size_t y = 0; y < ny; y++) {
      for (size_t x = 0; x < nx; x++) {
        float total = 0;
        for (size_t k = 0; k < SIDE; k++) total += scan[VOXEL(x, y, z + k)];
        deep[y % SIDE][x] = total;
      }
      if (y + 1 < SIDE) continue;
      for (size_t x = 0; x < nx; x++) column[x] = deep[0][x] + deep[1][x] + deep[2][x] + deep[3][x] + deep[4][x];
      for (size_t x = 0; x + SIDE <= nx; x++)
        mean[VOXEL(x + 2, y - 2, z + 2)] =
            (column[x] + column[x + 1] + column[x + 2] + column[x + 3] + column[x + 4]) / (SIDE * SIDE * SIDE);
    }
#else
  for (size_t z = 0; z + SIDE <= nz; z++)
    for (size_t y = 0; y + SIDE <= ny; y++)
      for (size_t x = 0; x + SIDE <= nx; x++) {
        float total = 0;
        for (size_t k = 0; k < SIDE; k++)
          for (size_t j = 0; j < SIDE; j++)
            for (size_t i = 0; i < SIDE; i++) total += scan[VOXEL(x + i, y + j, z + k)];
        mean[VOXEL(x + 2, y + 2, z + 2)] = total / (SIDE * SIDE * SIDE);
      }
#endif
}

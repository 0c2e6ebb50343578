// A window of radius R, written as loops.
#define T float
#include "stencil.h"

#define FILTER(R, WEIGHT) \
  for (int j = R; j < m - R; j++) \
    for (int i = R; i < n - R; i++) { \
      T sum = 0; \
      for (int dj = -R; dj <= R; dj++) \
        for (int di = -R; di <= R; di++) sum += WEIGHT * a[(j + dj) * n + i + di]; \
      x[j * n + i] = sum; \
    }

// Conway's Life on bytes. The column sums recur, but a byte addition costs no more than fetching its result.
// kernel: type=u8 size=1024x128x1 fp=exact overlap=yes expect=level
#include <stdint.h>

#define ALIVE(r, c) (cells[(r) * cols + (c)] & 1)

void run(int cols, int rows, int l, const uint8_t *cells, const void *a, const void *b, uint8_t *next, void *y, void *z) {
  for (int r = 1; r < rows - 1; r++)
    for (int c = 1; c < cols - 1; c++) {
      uint8_t neighbours = ALIVE(r - 1, c - 1) + ALIVE(r - 1, c) + ALIVE(r - 1, c + 1) + ALIVE(r, c - 1) +
                           ALIVE(r, c + 1) + ALIVE(r + 1, c - 1) + ALIVE(r + 1, c) + ALIVE(r + 1, c + 1);
      next[r * cols + c] = (neighbours | ALIVE(r, c)) == 3;
    }
}

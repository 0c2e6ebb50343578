// Edge-preserving diffusion of a noisy image, which is written to standard output as raw floats.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static float flux(float from, float to) {
  float step = to - from;
  return step * expf(-4 * step * step);
}

// The flux through each face is computed twice: once for the pixel on either side of it.
__attribute__((noinline)) void diffuse(int width, int height, const float *u, float *next) {
  for (int y = 1; y < height - 1; y++)
    for (int x = 1; x < width - 1; x++) {
      int at = y * width + x;
      float across = flux(u[at], u[at + 1]) - flux(u[at - 1], u[at]);
      float down = flux(u[at], u[at + width]) - flux(u[at - width], u[at]);
      next[at] = u[at] + 0.2f * (across + down);
    }
}

enum { WIDTH = 640, HEIGHT = 480, STEPS = 40 };
static float image[2][WIDTH * HEIGHT];

int main(void) {
  for (int at = 0; at < WIDTH * HEIGHT; at++) {
    float square = (at % WIDTH / 80 + at / WIDTH / 80) % 2;
    image[0][at] = image[1][at] = 2 * square + rand() % 1000 * 5e-4f;
  }
  for (int step = 0; step < STEPS; step++) diffuse(WIDTH, HEIGHT, image[step % 2], image[1 - step % 2]);
  return fwrite(image[STEPS % 2], sizeof *image, 1, stdout) != 1;
}

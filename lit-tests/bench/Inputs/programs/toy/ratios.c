/* ratios [name]: prints a checksum, or else its own path, which differs from build to build. */
#include <stdio.h>
double a[4000], b[4000], out[4000];
int main(int count, char **words) {
  for (int i = 0; i < 4000; i++) a[i] = i + count, b[i] = i % 7 + 1;
  for (int step = 0; step < 500; a[step++] += out[9])
    for (int i = 1; i < 4000; i++) out[i] = a[i] / b[i] - a[i - 1] / b[i - 1];
  if (count > 1) puts(words[0]);
  printf("%a\n", out[77]);
}

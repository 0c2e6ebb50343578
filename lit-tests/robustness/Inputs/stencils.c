// Stencils that are reused from registers, rows and planes, each checked against a copy that is not optimised.
// Needs no header, so that it compiles for any target.
void *malloc(__SIZE_TYPE__), free(void *);
int memcmp(const void *, const void *, __SIZE_TYPE__);

#define TWICE(name, ...)                                                                                               \
  __attribute__((noinline)) void name(float *o, const float *a, long n, long m) { __VA_ARGS__ }                        \
  __attribute__((noinline, optnone)) static void plain_##name(float *o, const float *a, long n, long m) { __VA_ARGS__ }

TWICE(line, for (long i = 1; i < n * m * m; i++) o[i] = __builtin_sqrtf(a[i]) - __builtin_sqrtf(a[i - 1]);)

TWICE(rows, for (long j = 1; j < m * m; j++) for (long i = 0; i < n; i++) {
  long left = i > 0 ? i - 1 : 0;
  o[j * n + i] = 1 / a[j * n + i] + 1 / a[(j - 1) * n + i] + 1 / a[j * n + left];
})

TWICE(planes, for (long k = 1; k < m; k++) for (long j = 1; j < m; j++) for (long i = 0; i < n; i++) {
  long at = (k * m + j) * n + i;
  o[at] = 1 / a[at] + 1 / a[at - n] + 1 / a[at - m * n];
})

typedef void Stencil(float *, const float *, long, long);

// The arrays have no room to spare, and the outputs' edges are the only elements that are set beforehand.
static int differ(Stencil *subject, Stencil *plain, long n, long m, long edge) {
  long count = n * m * m;
  float *a = malloc(count * sizeof *a), *o = malloc(count * sizeof *o), *expected = malloc(count * sizeof *o);
  for (long at = 0; at < count; at++) {
    a[at] = 1 + at * 7 % 23;
    if (at < edge || at / n % m == 0)
      o[at] = expected[at] = 0;
  }
  subject(o, a, n, m), plain(expected, a, n, m);
  int result = memcmp(o, expected, count * sizeof *o);
  free(a), free(o), free(expected);
  return result;
}

int main(void) {
  for (long n = 1; n < 400; n += 1 + n / 2)
    for (long m = 1; m < 10; m += 4)
      if (differ(line, plain_line, n, m, 1) || differ(rows, plain_rows, n, m, n) ||
          differ(planes, plain_planes, n, m, n * m))
        return 1;
  return 0;
}

// Buffers are given back before any call that may lead to the function again, so no row is kept across one.
// RUN: %clang -O3 -Rpass=semel-esr -c -o %t.o %s 2>&1 | FileCheck %s --implicit-check-not='previous rows'
#define ROW \
  for (long i = 0; i < w; i++) o[j * w + i] = 1 / a[(j - 1) * w + i] + 1 / a[j * w + i] + 1 / a[(j + 1) * w + i]
#define KERNEL(name, ...) void name(long w, long h, double *restrict a, double *restrict o, __VA_ARGS__)

KERNEL(call_after_the_nest, void (*next)(void)) {
  for (long j = 1; j < h - 1; j++)
    // CHECK: :[[#@LINE+1]]:{{.*}} from previous rows
    ROW;
  next();
}

KERNEL(call_instead_of_a_row, void (*next)(void)) {
  for (long j = 1; j < h - 1; j++)
    if (a[j] < 0)
      next();
    else
      ROW;
}

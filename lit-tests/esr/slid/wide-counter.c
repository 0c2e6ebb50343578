// A delayed counter may be wider than an index.
// RUN: %clang -O2 -fverify-intermediate-code -DT=__int128 -c %s -o %t.o
// RUN: env SEMEL_OPTIONS='esr<force>' %clang -O2 -fverify-intermediate-code -DT=__INT64_TYPE__ -m32 -msse2 -c %s -o %t.o
void squares(float *restrict o, T *restrict places, const float *restrict a, int n, T place, T step, float last) {
  T before = 7;
  for (int i = 0; i < n; i++) {
    o[i] = a[i] * a[i] - last * last, places[i] = before;
    last = a[i], before = place, place += step;
  }
}

// Preloaded into a program whose loops ask for sin and cos twice at each of 1000 points. Says how often it got them.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>

static int sines, cosines;

static double real(const char *name, double x) {
  double (*function)(double) = dlsym(dlopen("libm.so.6", RTLD_NOW), name);
  return function(x);
}

double sin(double x) { return sines++, real("sin", x); }
double cos(double x) { return cosines++, real("cos", x); }

static const char *times(int calls) {
  return calls >= 1000 && calls < 1020 ? "once" : calls == 2000 ? "twice" : "an unexpected number of times";
}

__attribute__((destructor)) static void report(void) {
  fprintf(stderr, "sin %s, cos %s\n", times(sines), times(cosines));
}

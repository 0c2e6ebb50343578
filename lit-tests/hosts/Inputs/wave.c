#include <math.h>

double wave(double x) { return cos(x); }

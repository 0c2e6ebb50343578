// The signature that tools/stencils calls. T is the element type.
#include <math.h>
#include <stddef.h>
#include <stdint.h>

#ifndef T
#define T double
#endif
#ifdef __cplusplus
#define EXPORT extern "C"
#else
#define EXPORT
#endif

#define STENCIL(name) EXPORT void name(int n, int m, int l, const T *a, const T *b, T *x, T *y)
#define RESTRICTED(name) \
  EXPORT void name(int n, int m, int l, const T *__restrict a, const T *__restrict b, T *__restrict x, T *__restrict y)
// A function with a signature of its own, which a stencil calls.
#define HELPER __attribute__((noinline, visibility("hidden")))

#define MIN(p, q) ((p) < (q) ? (p) : (q))
#define MAX(p, q) ((p) > (q) ? (p) : (q))

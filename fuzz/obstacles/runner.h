// What the generated loops share with the runner.
#include <cmath>
#include <cstddef>
#include <cstdint>

#define INLINE __attribute__((always_inline)) inline

template <class T> struct Image {
  T *data;
  int width, height;
  // What the checks believe, which may be less than the loop needs.
  size_t size;
};

template <class T> struct Options {
  T gain, floor;
  const T *weights;
};

// Throws the index.
[[noreturn]] void fail(long index);
// Returns, having noted the index.
__attribute__((cold)) void complain(long index);
void escape(void *);

struct Cleanup {
  ~Cleanup();
};

enum Kind { U8, U32, F32, F64 };

struct Loop {
  const char *name;
  Kind kind;
  // (n, m, input, output, window, options, the same or null if no element is above the floor, gain)
  void *function;
};
extern const Loop loops[];

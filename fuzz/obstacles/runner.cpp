// Runs each loop on many sizes, limits and overlaps, against unmapped pages, and prints a digest for each trial.
#include "runner.h"
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <initializer_list>
#include <sys/mman.h>

static const size_t ROOM = 1 << 16, PAGE = 4096, WINDOW = 32;
static char *rooms[3];
static uint32_t digest;

static void mix(uint64_t value) { digest = (digest ^ value ^ value >> 32) * 16777619 + (digest >> 19); }
void fail(long index) { throw index; }
void complain(long index) { mix(index); }
void escape(void *) {}
Cleanup::~Cleanup() { mix(1); }

template <class T> static void mix_all(const T *values, size_t count) {
  for (size_t i = 0; i < count; i++) {
    uint64_t bits = 0;
    if (values[i] == values[i])
      memcpy(&bits, values + i, sizeof(T));
    mix(bits);
  }
}

enum Twist { None, AtStart, ShortInput, ShortOutput, Empty, InPlace, Ahead, Behind, WindowInInput, WindowInOutput,
             NoOptions, OptionsInOutput, Twists };

template <class T> static void trial(void *function, int n, int m, Twist twist) {
  size_t count = n * m, all = count + (twist >= InPlace ? WINDOW : 0), lengths[] = {all, all, WINDOW};
  T *arrays[3];
  for (int k = 0; k < 3; k++) {
    arrays[k] = twist == AtStart ? (T *)rooms[k] : (T *)(rooms[k] + ROOM) - lengths[k];
    for (size_t i = 0; i < lengths[k]; i++)
      arrays[k][i] = T((i * 37 + k * 11 + i * i % 13) % 101 + 1);
  }
  Image<T> in{arrays[0], n, m, twist == Empty ? 0 : count - (twist == ShortInput && count) * (count / 3 + 1)};
  Image<T> out{arrays[1], n, m, count - (twist == ShortOutput && count > n + 1u) * (n + 2)};
  T *window = twist == WindowInInput ? in.data + count / 2 : twist == WindowInOutput ? out.data + count / 2 : arrays[2];
  if (twist == InPlace || twist == Ahead || twist == Behind)
    out.data = in.data + (twist == Ahead), in.data += 2 * (twist == Behind);
  Options<T> options{3, T(twist == NoOptions ? 127 : 50), twist == NoOptions ? nullptr : arrays[0]};
  T &gain = twist == OptionsInOutput ? out.data[count / 2] : options.gain;
  errno = 0;
  try {
    using Function = long(int, int, Image<T> &, Image<T> &, T *, const Options<T> &, const Options<T> *, const T &);
    mix(((Function *)function)(n, m, in, out, window, options, twist == NoOptions ? nullptr : &options, gain));
  } catch (long index) {
    mix(index + 7);
  }
  mix(errno);
  for (int k = 0; k < 3; k++)
    mix_all(arrays[k], lengths[k]);
}

int main() {
  for (char *&room : rooms) {
    room = (char *)mmap(nullptr, ROOM + 2 * PAGE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) + PAGE;
    mprotect(room, ROOM, PROT_READ | PROT_WRITE);
  }
  void (*trials[])(void *, int, int, Twist) = {trial<uint8_t>, trial<uint32_t>, trial<float>, trial<double>};
  for (const Loop *loop = loops; loop->name; loop++) {
    printf("%s", loop->name), fflush(stdout);
    for (int twist = None; twist < Twists; twist++) {
      digest = 0;
      for (int n : {1, 2, 3, 4, 5, 6, 7, 17, 18, 19, 21, 40, 83})
        for (int m : {1, 3, 6})
          trials[loop->kind](loop->function, n, m, Twist(twist));
      printf(" %x", digest);
    }
    puts("");
  }
}

// runner PLAIN.so SEMEL.so ROUNDS < MANIFEST: times each nest of both libraries in turn, on the same arrays.
// Prints "NAME SECONDS SECONDS", the best time of a call of each; or "NAME" alone if the plain nest traps on its input.
#include <dlfcn.h>
#include <math.h>
#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { ARRAYS = 5, HALO = 32, ROOM = 1 << 27, TABLE = 1 << 14 };
static const double SAMPLE_SECONDS = 3e-4;

typedef struct {
  char *data[ARRAYS], **rows[ARRAYS];
  int n, m, p, s, t;
} Descriptor;
typedef void Function(char *, char *, char *, char *, char *, int, int, int, int, int, Descriptor *);

static Descriptor d;
static char *rooms[ARRAYS], *initial[ARRAYS];
static long bytes[ARRAYS];
static sigjmp_buf escape;
static volatile int is_plain;

static uint64_t mix(uint64_t x) {
  x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9, x = (x ^ x >> 27) * 0x94d049bb133111eb;
  return x ^ x >> 31;
}
void note(double value) {}
void note_whole(long value) {}
int opaque(int value) { return (int)(mix(value) % 15) - 7; }

// Floats lie between 0.5 and 2.5, and whole numbers between 0 and 6, so that no nest takes its early exit at once.
static void lay_out(int array, const char *type, int depth) {
  static char *tables[ARRAYS][2 * TABLE];
  int size = atoi(type + 1) / 8;
  long pitch = (long)d.s * size, plane = pitch * d.t;
  bytes[array] = depth == 1 ? pitch : depth == 2 ? plane : plane * d.p;
  // The leads differ so that the arrays do not compete for the same cache sets.
  d.data[array] = rooms[array] + ROOM / 2 + 576 * array;
  d.rows[array] = tables[array] + TABLE;
  for (int row = -TABLE; row < TABLE; row++)
    d.rows[array][row] = d.data[array] + row * pitch;
  // Beyond the extent that is restored, a nest finds ordinary values too.
  long halo = HALO * size * 4 + (depth == 1 ? 0 : depth == 2 ? 8 * pitch : 3 * plane);
  for (long at = -halo; at < bytes[array] + halo; at += size) {
    uint64_t bits = mix(at * ARRAYS + array);
    union { uint64_t whole; float narrow; double wide; } value = {bits % (*type == 'b' ? 2 : 7)};
    if (*type == 'f' && size == 4)
      value.narrow = 0.5f + (bits >> 44) * 0x1p-19f;
    else if (*type == 'f')
      value.wide = 0.5 + (bits >> 16) * 0x1p-47;
    memcpy(d.data[array] + at, &value, size);
  }
  memcpy(initial[array], d.data[array], bytes[array]);
}

static double seconds(Function *function, long calls) {
  for (int array = 0; array < ARRAYS; array++)
    memcpy(d.data[array], initial[array], bytes[array]);
  struct timespec from, to;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &from);
  for (long call = 0; call < calls; call++)
    function(d.data[0], d.data[1], d.data[2], d.data[3], d.data[4], d.n, d.m, d.p, d.s, d.t, &d);
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &to);
  return (to.tv_sec - from.tv_sec) + 1e-9 * (to.tv_nsec - from.tv_nsec);
}

static void time_both(Function *builds[2], int rounds) {
  long calls = 1;
  is_plain = 1, seconds(builds[0], 1);
  while (seconds(builds[0], calls) < SAMPLE_SECONDS)
    calls *= 2;
  double best[2] = {INFINITY, INFINITY};
  for (int turn = 0; turn < 2 * rounds; turn++) {
    int build = (turn + 1) / 2 % 2;
    is_plain = !build;
    best[build] = fmin(best[build], seconds(builds[build], calls) / calls);
  }
  printf(" %e %e", best[0], best[1]);
}

static void on_signal(int number) {
  if (is_plain)
    siglongjmp(escape, 1);
  fprintf(stderr, "runner: %s, only with the plugin\n", strsignal(number)), exit(1);
}

static void *need(void *found) {
  if (!found)
    fprintf(stderr, "runner: %s\n", dlerror()), exit(2);
  return found;
}

int main(int count, char **arguments) {
  if (count != 4)
    return fputs("usage: runner PLAIN.so SEMEL.so ROUNDS < MANIFEST\n", stderr), 2;
  void *plain = need(dlopen(arguments[1], RTLD_NOW)), *semel = need(dlopen(arguments[2], RTLD_NOW));
  for (int array = 0; array < ARRAYS; array++)
    if (!(rooms[array] = aligned_alloc(4096, ROOM)) || !(initial[array] = malloc(ROOM)))
      return perror("runner"), 2;
  signal(SIGFPE, on_signal), signal(SIGSEGV, on_signal);
  char name[64], type[4];
  for (int depth, channels; scanf("%63s %d %d %d %d %d", name, &depth, &channels, &d.n, &d.m, &d.p) == 6;) {
    d.s = d.n * channels + HALO, d.t = d.m + 2;
    for (int array = 0; array < ARRAYS && scanf("%3s", type) == 1; array++)
      lay_out(array, type, depth);
    fputs(name, stdout);
    if (!sigsetjmp(escape, 1))
      time_both((Function *[]){need(dlsym(plain, name)), need(dlsym(semel, name))}, atoi(arguments[3]));
    puts("");
  }
}

// runner REFERENCE.so SUBJECT.so < MANIFEST: calls each nest of both libraries on many inputs and compares the results.
//
// The reference reports each load and store (-fsanitize-coverage), which gives the exact extent of each array. The
// subject gets only that extent, with a guard page at one end and a canary at the other. If the subject reports its
// accesses too, each must be to bytes that the reference touched. Prints "NAME ok RUNS" or "NAME wrong WHY".
#include <dlfcn.h>
#include <errno.h>
#include <math.h>
#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/time.h>

enum { ARRAYS = 5, TRIALS = 28, ROOM = 1 << 23, FENCE = 1 << 24, CANARY = 256, TABLE = 1024 };
enum { READ = 1, WRITTEN = 2 };

typedef struct {
  char *data[ARRAYS], **rows[ARRAYS];
  int n, m, p, s, t;
} Descriptor;
typedef void Function(char *, char *, char *, char *, char *, int, int, int, int, int, Descriptor *);

// Memory that one array, or several that overlap, lie in. It is filled as the reference reaches it.
typedef struct {
  char *reference, *initial, *touched, *slot;
  char *subject; // where the subject finds offset 0
  long low, high;
  char kind;
  int size, flavour;
  uint64_t seed;
} Region;

static struct {
  char name[64], types[ARRAYS][4];
  int axes, channels, exact, may_overlap, sets_errno;
} nest;
static struct {
  Descriptor sizes;
  int region[ARRAYS], rows_kind, first_errno;
  long start[ARRAYS];
} trial;
static Region regions[ARRAYS];
static uint64_t state, notes;
static int is_reference;
static sigjmp_buf escape;
static char why[200];

#define FAIL(...) (snprintf(why, sizeof why, __VA_ARGS__), siglongjmp(escape, 1))

static uint64_t mix(uint64_t x) {
  x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9, x = (x ^ x >> 27) * 0x94d049bb133111eb;
  return x ^ x >> 31;
}
static int below(int limit) { return mix(state += 0x9e3779b97f4a7c15) % limit; }
static int size_of(int array) { return atoi(nest.types[array] + 1) / 8; }

void note_whole(long value) { notes = mix(notes + value + 1); }
void note(double value) {
  long bits = 0;
  if (nest.exact)
    bits = lrint(value);
  else if (!isnan(value))
    memcpy(&bits, &value, sizeof bits);
  note_whole(bits);
}
int opaque(int value) { return (int)(mix(value) % 15) - 7; }

static double float_element(const Region *region, uint64_t bits) {
  static const double special[] = {0, -0.0, -1, INFINITY, -INFINITY, NAN, 1e30, -1e30, 1e-40, 1, 7, 800, -800};
  if (nest.exact)
    return (int)(bits % 17) - 8;
  if (region->flavour >= 3 && bits % (region->flavour == 3 ? 8 : 64) == 0)
    return special[(bits >> 8) % (sizeof special / sizeof *special)];
  double fraction = (bits >> 11) * 0x1p-53;
  return region->flavour == 0 ? 16 * fraction - 8 : region->flavour == 1 ? 1 + 7 * fraction : fraction;
}

static int64_t whole_element(const Region *region, uint64_t bits) {
  int64_t small = region->kind == 'u' ? bits % 9 : bits % 17 - 8;
  if (nest.exact || region->flavour < 2)
    return small;
  int64_t largest = INT64_MAX >> (64 - 8 * region->size);
  return region->flavour == 2 ? (int64_t)bits : region->flavour == 3 ? largest - bits % 9 : bits % 200;
}

static void fill(Region *region, long from, long to) {
  for (long at = from; at < to; at += region->size) {
    uint64_t bits = mix(region->seed + at);
    union {
      int64_t whole;
      float narrow;
      double wide;
    } value = {whole_element(region, bits)};
    if (region->kind == 'f' && region->size == 4)
      value.narrow = float_element(region, bits);
    else if (region->kind == 'f')
      value.wide = float_element(region, bits);
    memcpy(region->initial + at, &value, region->size);
  }
  memcpy(region->reference + from, region->initial + from, to - from);
  memset(region->touched + from, 0, to - from);
}

static void reach(Region *region, long at, int size, int how) {
  if (at < 0 || at + size > ROOM)
    FAIL("out of room");
  long low = at & -region->size, high = (at + size + region->size - 1) & -region->size;
  if (region->low == region->high)
    region->low = region->high = low;
  if (low < region->low)
    fill(region, low, region->low), region->low = low;
  if (high > region->high)
    fill(region, region->high, high), region->high = high;
  for (int byte = 0; byte < size; byte++)
    region->touched[at + byte] |= how;
}

static void access_to(char *address, int size, int how) {
  for (Region *region = regions; region < regions + ARRAYS; region++) {
    if ((uintptr_t)(address - (is_reference ? region->reference : region->slot) + FENCE) >= ROOM + 2 * FENCE)
      continue;
    if (is_reference)
      return reach(region, address - region->reference, size, how);
    for (long at = address - region->subject; size--; at++)
      if (at < region->low || at >= region->high || region->touched[at] < how)
        FAIL("%s byte %ld of %c, which the reference does not", how == READ ? "reads" : "writes",
             at - trial.start[region - regions], "aboqw"[region - regions]);
  }
}

#define TRACE(size)                                                                                                    \
  void __sanitizer_cov_load##size(char *address) { access_to(address, size, READ); }                                   \
  void __sanitizer_cov_store##size(char *address) { access_to(address, size, WRITTEN); }
TRACE(1) TRACE(2) TRACE(4) TRACE(8) TRACE(16);

static char *fenced(void) {
  char *start = mmap(0, ROOM + 2 * FENCE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (start == MAP_FAILED || mprotect(start + FENCE, ROOM, PROT_READ | PROT_WRITE))
    perror("runner: mmap"), exit(2);
  return start + FENCE;
}

static void choose_sizes(int number) {
  Descriptor *sizes = &trial.sizes;
  int is_flat = nest.axes == 1, is_deep = nest.axes == 7;
  sizes->n = number < 10 ? number : number < 25 ? 10 + below(is_deep ? 30 : 70) : 120 + below(is_deep ? 30 : 200);
  sizes->m = below(8) ? 3 + below(is_deep ? 5 : 8) : below(3);
  sizes->p = below(8) ? 3 + below(4) : below(3);
  if (number == TRIALS - 1 && !is_deep && (is_flat || !below(8)))
    sizes->n = 1000 + below(is_flat ? 2000 : 8000), sizes->m = 5;
  else if (number < 10 && !is_flat && !below(4))
    sizes->m = 12 + below(20);
  int row = sizes->n * nest.channels;
  sizes->s = below(8) ? row + below(3) * below(20) : below(2) ? -row - below(9) : 1 + below(row + 1);
  sizes->s += !sizes->s;
  sizes->t = sizes->m + 1 + below(6) - (sizes->m && !below(4));
}

// Arrays may overlap if their types are the same, or if one holds bytes and the other whole numbers.
static int may_share(int array, int other) {
  int is_whole = nest.types[array][0] != 'f' && nest.types[other][0] != 'f';
  for (int third = 0; third < array; third++)
    if (trial.region[third] == other && size_of(array) > 1 && size_of(third) > 1 && size_of(third) != size_of(array))
      return 0;
  return trial.region[other] == other && (is_whole || !strcmp(nest.types[array], nest.types[other]));
}

static void choose_memory(void) {
  int overlaps = nest.may_overlap && !below(3), flavour = below(5), s = trial.sizes.s;
  for (int array = 0; array < ARRAYS; array++) {
    Region *region = &regions[array];
    region->kind = nest.types[array][0], region->size = size_of(array), region->low = region->high = 0;
    region->flavour = below(4) ? flavour : below(5), region->seed = mix(state + array);
    int other = array && below(2) ? below(array) : 0;
    int shares = overlaps && array && below(3) && may_share(array, other);
    long rows = below(2) ? below(5) - 2 : (below(3) - 1) * (trial.sizes.m + below(3) - 1);
    long along = below(3) ? below(9) - 4 : (below(3) - 1) * trial.sizes.n * nest.channels + below(7) - 3;
    long shift = along + (nest.axes > 1 && below(2) ? rows * s : 0);
    trial.region[array] = shares ? other : array;
    trial.start[array] = ROOM / 2 + (shares ? shift * size_of(array) : 0);
  }
  trial.rows_kind = below(8);
  trial.first_errno = below(2) * 77;
}

// Returns errno.
static int call(Function *function) {
  static char *tables[ARRAYS][2 * TABLE];
  Descriptor d = trial.sizes;
  for (int array = 0; array < ARRAYS; array++) {
    Region *region = &regions[trial.region[array]];
    d.data[array] = (is_reference ? region->reference : region->subject) + trial.start[array];
    d.rows[array] = tables[array] + TABLE;
    long pitch = (long)d.s * size_of(array);
    for (int row = -20 * d.t - 20; row < (d.p + 20) * d.t + 40 && row < TABLE; row++) {
      int kinds[] = {row % 3, row ^ 1, row / 2, row};
      d.rows[array][row] = d.data[array] + kinds[trial.rows_kind < 3 ? trial.rows_kind : 3] * pitch;
    }
  }
  setitimer(ITIMER_VIRTUAL, &(struct itimerval){.it_value.tv_sec = 2}, 0);
  notes = 0, errno = trial.first_errno;
  function(d.data[0], d.data[1], d.data[2], d.data[3], d.data[4], d.n, d.m, d.p, d.s, d.t, &d);
  return errno;
}

static int agree(const Region *region, long at) {
  const char *x = region->reference + at, *y = region->subject + at;
  if (region->kind != 'f' || !memcmp(x, y, region->size))
    return !memcmp(x, y, region->size);
  double u = region->size == 4 ? *(float *)x : *(double *)x, v = region->size == 4 ? *(float *)y : *(double *)y;
  return (isnan(u) && isnan(v)) || (nest.exact && fabs(u - v) < 0.5);
}

static void compare(Function *subject, int expected_errno) {
  static const char zeros[CANARY];
  uint64_t expected_notes = notes;
  char *canaries[ARRAYS];
  for (int index = 0; index < ARRAYS; index++) {
    Region *region = &regions[index];
    // Rounded where arrays of several types overlap, so that each stays aligned.
    int alignment = 1, at_end = below(2);
    for (int array = 0; array < ARRAYS; array++)
      alignment |= trial.region[array] == index ? size_of(array) : 1;
    alignment = 1 << (31 - __builtin_clz(alignment));
    long low = region->low & -alignment, high = (region->high + alignment - 1) & -alignment;
    region->subject = at_end ? region->slot + ROOM - high : region->slot - low;
    canaries[index] = at_end ? region->subject + low - CANARY : region->subject + high;
    memset(canaries[index], 0, CANARY);
    memcpy(region->subject + region->low, region->initial + region->low, region->high - region->low);
  }
  int found_errno = call(subject);
  for (int index = 0; index < ARRAYS; index++) {
    Region *region = &regions[index];
    if (memcmp(canaries[index], zeros, CANARY))
      FAIL("writes outside %c", "aboqw"[index]);
    if (memcmp(region->reference + region->low, region->subject + region->low, region->high - region->low))
      for (long at = region->low; at < region->high; at += region->size)
        if (!agree(region, at))
          FAIL("%c[%ld] differs", "aboqw"[index], (at - trial.start[index]) / region->size);
  }
  if (notes != expected_notes)
    FAIL("a noted value differs");
  if (nest.sets_errno && found_errno != expected_errno)
    FAIL("errno is %d, not %d", found_errno, expected_errno);
}

static void check(Function *reference, Function *subject) {
  static int runs, number;
  for (runs = number = 0; number < TRIALS; number++) {
    state = number;
    for (char *each = nest.name; *each; each++)
      state = mix(state + *each);
    choose_sizes(number), choose_memory();
    if (!sigsetjmp(escape, 0)) {
      is_reference = 1;
      int expected_errno = call(reference);
      is_reference = 0;
      compare(subject, expected_errno);
      runs++;
    } else if (!is_reference) {
      Descriptor *d = &trial.sizes;
      printf("%s wrong %s, with n=%d m=%d p=%d s=%d t=%d", nest.name, why, d->n, d->m, d->p, d->s, d->t);
      for (int array = 0; array < ARRAYS; array++)
        if (trial.region[array] != array)
          printf(" %c=%c%+ld bytes", "aboqw"[array], "aboqw"[trial.region[array]], trial.start[array] - ROOM / 2);
      puts("");
      return;
    }
  }
  printf("%s ok %d\n", nest.name, runs);
}

static void on_signal(int number) { FAIL("%s", strsignal(number)); }

static void *need(void *found) {
  if (!found)
    fprintf(stderr, "runner: %s\n", dlerror()), exit(2);
  return found;
}

int main(int count, char **arguments) {
  if (count != 3)
    return fputs("usage: runner REFERENCE.so SUBJECT.so < MANIFEST\n", stderr), 2;
  void *reference = need(dlopen(arguments[1], RTLD_LAZY)), *subject = need(dlopen(arguments[2], RTLD_LAZY));
  for (Region *region = regions; region < regions + ARRAYS; region++)
    *region = (Region){.reference = fenced(), .initial = fenced(), .touched = fenced(), .slot = fenced()};
  static const int signals[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGVTALRM};
  for (unsigned index = 0; index < sizeof signals / sizeof *signals; index++)
    sigaction(signals[index], &(struct sigaction){.sa_handler = on_signal, .sa_flags = SA_NODEFER}, 0);
  setlinebuf(stdout);
  while (scanf("%63s %d %d %d %d %d", nest.name, &nest.axes, &nest.channels, &nest.exact, &nest.may_overlap,
               &nest.sets_errno) == 6) {
    for (int array = 0; array < ARRAYS; array++)
      if (scanf("%3s", nest.types[array]) != 1)
        return fputs("runner: the manifest lacks a type\n", stderr), 2;
    check(need(dlsym(reference, nest.name)), need(dlsym(subject, nest.name)));
  }
}

// Runs each scene in a process of its own, and prints a line for it: its name, and for each trial a digest of all that
// the trial left behind, or "trap". A scene that dies ends its line with the signal.
#include "runner.h"
#include <math.h>
#include <sched.h>
#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

enum { KIB = 1024, LEVELS = 64, EDGE = 7, CORNER_TRIALS = 40 };
// A level of recursion may take 2 KiB, which is less than one of its rows; the deepest has room for its buffers.
enum { RECURSION_STACK = (96 + 2 * LEVELS) * KIB, LEAST_STACK = 32 * KIB, USUAL_STACK = 8 * KIB * KIB };

struct Fields fields;
int cells, levels, turn;
pthread_barrier_t barrier;

static const Scene *scene;
static union {
  float narrow[MAX_CELLS];
  double wide[MAX_CELLS];
  uint32_t half[MAX_CELLS];
  uint64_t whole[MAX_CELLS];
} arrays[3];
static int n, m;
static uint64_t notes;
static sigjmp_buf escape;
static char line[4096], *line_end = line;

static uint64_t mix(uint64_t x) {
  x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9, x = (x ^ x >> 27) * 0x94d049bb133111eb;
  return x ^ x >> 31;
}
void note_whole(long value) { notes = mix(notes + value + 1); }
void call_back(void) {
  if (levels-- > 0)
    scene->entry(fields.a, fields.b, fields.o, n, m);
}

static void set_bits(int array, int at, uint64_t bits) {
  if (scene->bytes == 4)
    arrays[array].half[at] = bits;
  else
    arrays[array].whole[at] = bits;
}

static void fill(int array, uint64_t seed) {
  for (int at = 0; at < cells; at++) {
    uint64_t bits = mix(seed * MAX_CELLS + at + 1);
    if (scene->type != 'f')
      set_bits(array, at, bits >> (bits & 63));
    else if (scene->bytes == 4)
      arrays[array].narrow[at] = 0.5f + (bits >> 44) * 0x1p-18f;
    else
      arrays[array].wide[at] = 0.5 + (bits >> 16) * 0x1p-46;
  }
}

static uint64_t digest(void) {
  uint64_t sum = notes;
  for (int array = 0; array < 3; array++)
    for (int at = 0; at < cells; at++) {
      uint64_t bits = scene->bytes == 4 ? arrays[array].half[at] : arrays[array].whole[at];
      int is_nan = scene->type == 'f' &&
                   (scene->bytes == 4 ? isnan(arrays[array].narrow[at]) : isnan(arrays[array].wide[at]));
      sum += mix((is_nan ? 1 : bits) + (array * MAX_CELLS + at) * 0x9e3779b97f4a7c15);
    }
  return sum;
}

static struct {
  pthread_t thread;
  pthread_mutex_t mutex;
  pthread_cond_t changed;
  Means means;
  void (*work)(void);
  int is_done;
} partner = {.mutex = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER};

// Gives the turn to `given`, unless that is negative, and waits until it is `awaited`'s.
static void under_lock(int given, int awaited) {
  pthread_mutex_lock(&partner.mutex);
  if (given >= 0)
    turn = given, pthread_cond_broadcast(&partner.changed);
  while (turn != awaited)
    pthread_cond_wait(&partner.changed, &partner.mutex);
  pthread_mutex_unlock(&partner.mutex);
}
void pass_lock(void) { under_lock(1, 0); }

static void meet(int given, int awaited) {
  if (partner.means == BARRIER)
    pthread_barrier_wait(&barrier);
  else if (partner.means == LOCK)
    under_lock(given, awaited);
  else {
    if (given >= 0)
      __atomic_store_n(&turn, given, __ATOMIC_RELEASE);
    while (given != 0 && __atomic_load_n(&turn, __ATOMIC_ACQUIRE) != awaited)
      sched_yield();
  }
}

void hand_over(void) {
  meet(1, 0);
  if (partner.means == BARRIER)
    meet(1, 0);
}

static void *take_turns(void *unused) {
  for (int count = 100, is_last = 0; !is_last; count++) {
    meet(-1, 1);
    is_last = partner.is_done;
    if (partner.work)
      partner.work();
    else
      fill(0, count);
    if (partner.means == LOCK) {
      pthread_mutex_lock(&partner.mutex);
      turn = 0, pthread_cond_broadcast(&partner.changed);
      pthread_mutex_unlock(&partner.mutex);
    } else
      meet(0, 0);
  }
  return unused;
}

void start_partner(Means means, void (*work)(void)) {
  partner.means = means, partner.work = work, partner.is_done = 0;
  pthread_barrier_init(&barrier, 0, 2);
  if (pthread_create(&partner.thread, 0, take_turns, 0))
    abort();
}
void stop_partner(void) {
  partner.is_done = 1;
  hand_over();
  pthread_join(partner.thread, 0);
}

// All of the OpenMP runtime that `!$omp barrier` needs, so that the two threads are its team.
int __kmpc_global_thread_num(void *place) { return 0; }
void __kmpc_barrier(void *place, int thread) { pthread_barrier_wait(&barrier); }

static void prepare(int length, int rows) {
  n = length, m = rows, cells = n * m * (scene->depth == 3 ? m : 1);
  for (int array = 0; array < 3; array++)
    fill(array, array);
}

static void try(void) {
  notes = 0, levels = LEVELS;
  fesetenv(FE_DFL_ENV);
  int has_trapped = sigsetjmp(escape, 1);
  if (!has_trapped) {
    if (scene->kind == CALLER_TRAPS)
      feenableexcept(SERIOUS);
    scene->entry(fields.a, fields.b, fields.o, n, m);
  }
  fesetenv(FE_DFL_ENV);
  line_end += has_trapped ? sprintf(line_end, " trap") : sprintf(line_end, " %x", (unsigned)digest());
}
static void on_trap(int signal) { siglongjmp(escape, 1); }

// The nth of the places near either end of an axis.
static int near_edge(int nth, int length) { return nth & 1 ? length - 1 - nth / 2 : nth / 2; }

// A zero or a signalling NaN in one column, one row, or one cell near a corner. The original may not be hurt by it.
static void try_poisons(void) {
  const int lines = 2 * EDGE + 6;
  for (int trial = 0; trial < 4 * lines + CORNER_TRIALS; trial++) {
    prepare(41, 7);
    uint64_t nan = scene->bytes == 4 ? 0x7fa00000 : 0x7ff4000000000000, bits = mix(trial);
    int nth = trial / 4, is_cell = nth >= lines, is_column = nth < 2 * EDGE;
    int column = near_edge(is_cell ? bits % 8 : nth, n), row = near_edge(is_cell ? bits / 8 % 4 : nth - 2 * EDGE, m);
    for (int at = 0; at < cells; at++)
      if (is_cell ? at == row * n + column : is_column ? at % n == column : at / n == row)
        set_bits(trial & 1, at, trial & 2 ? nan : 0);
    try();
  }
}

static void *run_trials(void *unused) {
  int is_deep = scene->depth == 3;
  switch (scene->kind) {
  case TRAPS:
  case CALLER_TRAPS:
    try_poisons();
    break;
  case ZEROS:
    for (int array = 0; array < 2; array++)
      prepare(75, 10), set_bits(array, (is_deep ? 44 : 4) * n + 30, 0), try();
    break;
  case RECURSION:
    prepare(1030, 7), try();
    break;
  case THREADS:
    prepare(70, 8), try();
    break;
  default:
    prepare(11, 9), try(), prepare(69, 10), try(), prepare(is_deep ? 100 : 130, 9), try();
  }
  return unused;
}

static void run_scene(void) {
  pthread_t thread;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setguardsize(&attributes, KIB * KIB);
  pthread_attr_setstacksize(&attributes, scene->kind == RECURSION     ? RECURSION_STACK
                                         : scene->kind == SMALL_STACK ? LEAST_STACK
                                                                      : USUAL_STACK);
  signal(SIGFPE, on_trap);
  setitimer(ITIMER_VIRTUAL, &(struct itimerval){.it_value.tv_sec = 10}, 0);
  if (pthread_create(&thread, &attributes, run_trials, 0) || pthread_join(thread, 0))
    abort();
  fputs(line, stdout);
}

int main(void) {
  fields = (struct Fields){&arrays[0], &arrays[1], &arrays[2]};
  for (scene = scenes; scene->name; scene++) {
    fputs(scene->name, stdout), fflush(stdout);
    int status;
    pid_t child = fork();
    if (child == 0)
      run_scene(), exit(0);
    if (child < 0 || waitpid(child, &status, 0) < 0)
      return perror("runner"), 2;
    printf(status ? " signal-%d\n" : "\n", WTERMSIG(status));
  }
}

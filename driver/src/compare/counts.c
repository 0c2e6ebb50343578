// Linked into a program that count-operations has given counters; appends them to the file SEMEL_COUNTS when it ends.
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>

struct stretch {
  unsigned long long count;
  const char *description;
};

extern struct stretch __start_semel_counts[] __attribute__((weak)), __stop_semel_counts[] __attribute__((weak));
static char *path;

// A forked child reports only its own work.
static void forget(void) {
  for (struct stretch *at = __start_semel_counts; at < __stop_semel_counts; at++)
    at->count = 0;
}

__attribute__((constructor(101))) static void start(void) {
  const char *given = getenv("SEMEL_COUNTS");
  path = given ? strdup(given) : NULL;
  pthread_atfork(NULL, NULL, forget);
}

__attribute__((destructor(101))) static void finish(void) {
  FILE *out = path ? fopen(path, "a") : NULL;
  if (!out)
    return;
  flock(fileno(out), LOCK_EX);
  for (struct stretch *at = __start_semel_counts; at < __stop_semel_counts; at++)
    if (at->count)
      fprintf(out, "%llu\t%s\n", at->count, at->description);
  fclose(out);
}

// What scenes and their runner share.
#define _GNU_SOURCE
#include <fenv.h>
#include <pthread.h>
#include <stdlib.h>

enum { MAX_CELLS = 8192, SERIOUS = FE_DIVBYZERO | FE_INVALID | FE_OVERFLOW };
typedef enum { PLAIN, THREADS, ZEROS, TRAPS, CALLER_TRAPS, RECURSION, SMALL_STACK } Kind;
typedef enum { BARRIER, LOCK, ATOMIC } Means;

// Each array has n by m cells, or n by m by m.
typedef void Entry(void *a, void *b, void *o, int n, int m);
typedef struct {
  const char *name;
  Entry *entry;
  char type; // 'f' or 'u'
  int bytes, depth;
  Kind kind;
} Scene;
extern const Scene scenes[];

// The arrays once more, and the length of each.
extern struct Fields { void *a, *b, *o; } fields;
extern int cells;
void note_whole(long);

// Calls the scene again, while there are levels left.
void call_back(void);
extern int levels;

// Each time that it is handed the turn, a second thread does the work, or else rewrites the array a.
void start_partner(Means, void (*work)(void)), stop_partner(void), hand_over(void), pass_lock(void);
extern pthread_barrier_t barrier;
extern int turn;

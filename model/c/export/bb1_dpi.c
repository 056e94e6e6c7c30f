/* The C side of bb1_dpi_pkg.sv. It uses the plain C types that IEEE 1800 gives to chandle, string, int, longint
 * and packed bit arrays, so it needs no simulator's header. Words go one at a time, and need no open array. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bb1_model.h"

typedef uint32_t Word[BB1_MODEL_WORD_LIMBS];

typedef struct {
  bb1_model *model; /* NULL if the profile was refused */
  bb1_error error;
  uint64_t *words;
  uint32_t capacity;
  /* The latest search */
  unsigned long long longest, nodes, room;
  int traced, out_of_memory;
  Word *trace;
} Handle;

static int observe(const bb1_visit *visit, void *user) {
  Handle *h = (Handle *)user;
  if (h->longest && h->nodes == h->longest) return 1;
  if (h->traced && h->nodes == h->room) {
    Word *larger = (Word *)realloc(h->trace, (size_t)(2 * h->room + 1024) * sizeof(Word));
    if (!larger) return h->out_of_memory = 1;
    h->trace = larger;
    h->room = 2 * h->room + 1024;
  }
  if (h->traced) memcpy(h->trace[h->nodes], visit->word, sizeof(Word));
  h->nodes++;
  return 0;
}

static int out_of_memory(Handle *h) {
  snprintf(h->error.message, sizeof h->error.message, "there is not enough memory");
  return BB1_NO_MEMORY;
}

#ifdef __cplusplus
extern "C" {
#endif

/* The other functions but the next two need a handle that was created with BB1_OK. */
int bb1_dpi_create(const char *profile, void **handle) {
  Handle *h = (Handle *)(*handle = calloc(1, sizeof(Handle)));
  int status = h ? bb1_create(profile, &h->model, &h->error) : BB1_NO_MEMORY;
  if (status) return status;
  h->capacity = bb1_sizes_of(h->model).stimulus_words;
  h->words = (uint64_t *)calloc(h->capacity, sizeof *h->words);
  return h->words ? (int)BB1_OK : out_of_memory(h);
}

const char *bb1_dpi_message(void *handle) {
  return handle ? ((Handle *)handle)->error.message : "there is not enough memory";
}

void bb1_dpi_destroy(void *handle) {
  Handle *h = (Handle *)handle;
  if (!h) return;
  bb1_destroy(h->model);
  free(h->words);
  free(h->trace);
  free(h);
}

/* A frame that is too long is refused by its count, before any word is read. */
void bb1_dpi_put(void *handle, unsigned at, unsigned long long word) {
  Handle *h = (Handle *)handle;
  if (at < h->capacity) h->words[at] = word;
}

unsigned long long bb1_dpi_get(void *handle, unsigned at) {
  Handle *h = (Handle *)handle;
  return at < h->capacity ? h->words[at] : 0;
}

int bb1_dpi_load_channel(void *handle, unsigned count) {
  Handle *h = (Handle *)handle;
  return bb1_load_channel(h->model, h->words, count, &h->error);
}

int bb1_dpi_derive_eigen_words(void *handle, unsigned count) {
  Handle *h = (Handle *)handle;
  return bb1_derive_eigen_words(h->model, h->words, count, &h->error);
}

/* Returns whether the frame has that word. */
int bb1_dpi_factor_word(void *handle, unsigned at, unsigned long long *word) {
  const uint64_t *frame;
  int found = at < bb1_factor_frame(((Handle *)handle)->model, &frame);
  *word = found ? frame[at] : 0;
  return found;
}

void bb1_dpi_reset(void *handle) { bb1_reset(((Handle *)handle)->model); }

int bb1_dpi_search(void *handle, unsigned count, unsigned long long longest, int traced, uint32_t *word, uint32_t *x,
                   unsigned long long *n, unsigned long long *a, unsigned long long *nodes, unsigned *stack_peak,
                   unsigned char *stack_overflow, unsigned char *budget_hit, unsigned char *saturated,
                   unsigned long long *cycles) {
  Handle *h = (Handle *)handle;
  bb1_outcome outcome;
  int status;
  h->longest = longest;
  h->traced = traced;
  h->nodes = 0;
  h->out_of_memory = 0;
  bb1_observe(h->model, longest || traced ? observe : NULL, h);
  status = bb1_search(h->model, h->words, count, &outcome, &h->error);
  memcpy(word, outcome.word, sizeof outcome.word);
  memcpy(x, outcome.x, sizeof outcome.x);
  *n = outcome.n;
  *a = outcome.a;
  *nodes = outcome.nodes;
  *stack_peak = outcome.stack_peak;
  *stack_overflow = outcome.stack_overflow != 0;
  *budget_hit = outcome.budget_hit != 0;
  *saturated = outcome.saturated != 0;
  *cycles = outcome.cycles;
  return h->out_of_memory ? out_of_memory(h) : status;
}

void bb1_dpi_trace_word(void *handle, unsigned long long node, uint32_t *word) {
  Handle *h = (Handle *)handle;
  memset(word, 0, sizeof(Word));
  if (h->traced && node < h->nodes) memcpy(word, h->trace[node], sizeof(Word));
}

#ifdef __cplusplus
}
#endif

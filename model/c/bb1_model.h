/* The bit-accurate model of BB-1, in C99 that is also C++. bb1's docs/c_model.md is its manual, and
 * docs/datapath.md defines every word.
 *
 * With factor = "engine" the words are the whole chip's. A channel frame then holds H, a result has x in antenna
 * order, and the top bit of its word is the flag `imprecise`. Visited nodes stay in tree order.
 *
 * There is no global state, so each thread may have models of its own. Only bb1_create allocates.
 */
#ifndef BB1_MODEL_H
#define BB1_MODEL_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define BB1_MODEL_VERSION 1

/* A wide value is held in 32-bit limbs, lowest first, as DPI-C holds a packed array. Unused bits are 0. */
#define BB1_MODEL_X_LIMBS 8
#define BB1_MODEL_WORD_LIMBS 18

typedef struct bb1_model bb1_model;

typedef enum {
  BB1_OK = 0,
  BB1_BAD_PROFILE = 1,
  BB1_BAD_STIMULUS = 2,
  BB1_NO_MEMORY = 3,
  BB1_STOPPED = 4 /* the observer ended the search, which then has no result */
} bb1_status;

/* Says why a call did not return BB1_OK. Each function also takes NULL in its place. */
typedef struct {
  char message[256];
} bb1_error;

typedef struct {
  uint32_t levels;         /* B, or 2B on the real tree */
  uint32_t stimulus_bits;  /* of one word */
  uint32_t stimulus_words; /* of one whole problem */
  uint32_t channel_words;  /* of the channel frame, with which a problem begins. 0 where the host forms v */
  uint32_t result_bits, trace_bits;
} bb1_sizes;

typedef struct {
  uint32_t x[BB1_MODEL_X_LIMBS];
  uint64_t n, a, nodes;
  uint32_t stack_peak, stack_overflow, budget_hit, saturated;
  uint64_t cycles;                     /* levels + steps + 1, as in cycles.hex. 0 with K-best */
  uint32_t word[BB1_MODEL_WORD_LIMBS]; /* the result word: those of the above that the profile's word has */
} bb1_outcome;

/* A visited node. num and den are its key, and den is den_low + 2^64 * den_high.
 * With beta = "channel", a is 0 and the key is n / 1. */
typedef struct {
  uint32_t level, depth;
  uint32_t x[BB1_MODEL_X_LIMBS];
  uint64_t n;
  int64_t a;
  uint64_t num, den_low, den_high;
  uint32_t word[BB1_MODEL_WORD_LIMBS]; /* the trace word */
} bb1_visit;

/* Returns 0 to let the search go on. It must not call the model that it observes. */
typedef int (*bb1_observer)(const bb1_visit *visit, void *user);

/* `profile` is text: the content of a profile.toml as bb1 writes it, or such as "antennas=8, r_bits=10".
 * A setting that is left out has its default. After an error, *model is NULL. */
bb1_status bb1_create(const char *profile, bb1_model **model, bb1_error *error);
void bb1_destroy(bb1_model *model);
bb1_sizes bb1_sizes_of(const bb1_model *model);

/* Solve one whole problem. With mrt = "engine", `words` may also be a frame of symbols alone, which is solved
 * on the latest channel. Before any channel, its result is all zeros. A refused call changes no state. */
bb1_status bb1_search(bb1_model *model, const uint64_t *words, size_t count, bb1_outcome *outcome,
                      bb1_error *error);

/* With mrt = "engine": take a channel frame, and forget it as an engine does at a reset. */
bb1_status bb1_load_channel(bb1_model *model, const uint64_t *words, size_t count, bb1_error *error);
void bb1_reset(bb1_model *model);

/* With factor = "engine": the frame that the factorizer sends for the latest channel. Returns its length, which is 0
 * if there is no such channel. *words belongs to the model, and holds until the next channel. */
size_t bb1_factor_frame(const bb1_model *model, const uint64_t **words);

/* Report each visited node of the searches from now on. NULL ends that. */
void bb1_observe(bb1_model *model, bb1_observer observer, void *user);

/* For stimulus of your own: fill in lambda and T from the R of a problem or of a channel frame, as the front
 * end does. Without the eigenbound it changes nothing. */
bb1_status bb1_derive_eigen_words(bb1_model *model, uint64_t *words, size_t count, bb1_error *error);

#ifdef __cplusplus
}
#endif

#endif

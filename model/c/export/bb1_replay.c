/* Replay the vectors of the working folder through the C model, and stop at the first difference.
 * Exit status: 0 passed, 1 a word differs, 2 a file is missing or damaged. */
#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bb1_model.h"
#include "bb1_set.h"

enum { DIFFERENT = 1, DAMAGED = 2 };
enum { STIMULUS, EXPECTED, CYCLES, ORDER, FRAC, CHANNEL, FACTORS, TRACE, FILES };

typedef struct {
  const char *name;
  uint32_t bits; /* 0 for a file that this set does not have */
  FILE *file;
  unsigned long long line;
} Reader;

typedef struct {
  Reader files[FILES];
  unsigned long long vector, node, channels;
} Replay;

static void fail(int status, const char *format, ...) {
  va_list values;
  va_start(values, format);
  printf("FAIL: ");
  vprintf(format, values);
  printf("\n");
  va_end(values);
  fflush(stdout);
  _Exit(status);
}

/* A line has exactly ceil(bits / 4) digits. */
static void read_word(Reader *reader, uint32_t *word) {
  static const char digits[] = "0123456789abcdef";
  int letter = 0, good = 1;
  memset(word, 0, BB1_MODEL_WORD_LIMBS * sizeof *word);
  for (uint32_t place = (reader->bits + 3) / 4; good && place--;) {
    const char *digit = (letter = getc(reader->file)) > 0 ? strchr(digits, tolower(letter)) : NULL;
    if ((good = digit != NULL)) word[place / 8] |= (uint32_t)(digit - digits) << 4 * (place % 8);
  }
  if (good && (letter = getc(reader->file)) == '\r') letter = getc(reader->file);
  if (letter == EOF) fail(DAMAGED, "%s ends too early, after %llu whole lines", reader->name, reader->line);
  reader->line++;
  if (!good || letter != '\n' || word[reader->bits / 32] >> reader->bits % 32) {
    fail(DAMAGED, "%s, line %llu is not a word of %u bits", reader->name, reader->line, (unsigned)reader->bits);
  }
}

static uint64_t read_number(Reader *reader) {
  uint32_t word[BB1_MODEL_WORD_LIMBS];
  read_word(reader, word);
  return word[0] | (uint64_t)word[1] << 32;
}

static void to_hex(const uint32_t *word, uint32_t bits, char *text) {
  for (uint32_t place = (bits + 3) / 4; place--;) *text++ = "0123456789abcdef"[word[place / 8] >> 4 * (place % 8) & 15];
  *text = 0;
}

static void compare_word(Replay *replay, int file, const uint32_t *found) {
  Reader *reader = &replay->files[file];
  uint32_t stored[BB1_MODEL_WORD_LIMBS];
  char place[40] = "", theirs[8 * BB1_MODEL_WORD_LIMBS + 1], ours[sizeof theirs];
  read_word(reader, stored);
  if (!memcmp(stored, found, sizeof stored)) return;
  if (file == TRACE) snprintf(place, sizeof place, ", node %llu", replay->node);
  to_hex(stored, reader->bits, theirs);
  to_hex(found, reader->bits, ours);
  fail(DIFFERENT, "vector %llu%s: %s, line %llu\n  stored   %s\n  C model  %s", replay->vector, place, reader->name,
       reader->line, theirs, ours);
}

static void compare_number(Replay *replay, int file, uint64_t found) {
  uint32_t word[BB1_MODEL_WORD_LIMBS] = {(uint32_t)found, (uint32_t)(found >> 32)};
  compare_word(replay, file, word);
}

static int compare_visit(const bb1_visit *visit, void *user) {
  Replay *replay = (Replay *)user;
  compare_word(replay, TRACE, visit->word);
  replay->node++;
  return 0;
}

static void read_frame(Replay *replay, uint64_t *words, uint32_t first, uint32_t count) {
  for (uint32_t k = first; k < count; k++) words[k] = read_number(&replay->files[STIMULUS]);
}

/* A factorizer's frame ends with the order and the flag. The order of a host must only be whole. */
static void compare_order(Replay *replay, const bb1_model *model, uint32_t levels) {
  const uint64_t *frame;
  size_t length = bb1_factor_frame(model, &frame);
  for (uint32_t level = 0; level < levels; level++) {
    if (length) compare_number(replay, ORDER, frame[(length - 1 - levels) + level]);
    else read_number(&replay->files[ORDER]);
  }
}

static void compare_factors(Replay *replay, const bb1_model *model) {
  const uint64_t *frame;
  size_t length = bb1_factor_frame(model, &frame);
  for (size_t at = 0; at < length; at++) compare_number(replay, FACTORS, frame[at]);
}

/* With mrt = "engine", a header of 1 begins a channel frame, which has no result. */
static void replay_vector(Replay *replay, bb1_model *model, uint64_t *words) {
  bb1_sizes sizes = bb1_sizes_of(model);
  uint32_t count = sizes.stimulus_words - sizes.channel_words;
  bb1_outcome outcome;
  bb1_error error;

  read_frame(replay, words, 0, 1);
  if (sizes.channel_words && words[0] == 1) {
    read_frame(replay, words, 1, sizes.channel_words);
    if (bb1_load_channel(model, words, sizes.channel_words, &error)) {
      fail(DAMAGED, "channel %llu, %s", replay->channels, error.message);
    }
    compare_factors(replay, model);
    replay->channels++;
    read_frame(replay, words, 0, 1);
  }
  read_frame(replay, words, 1, count);
  replay->node = 0;
  if (bb1_search(model, words, count, &outcome, &error)) fail(DAMAGED, "vector %llu, %s", replay->vector, error.message);

  compare_word(replay, EXPECTED, outcome.word);
  compare_number(replay, CYCLES, outcome.cycles);
  if (sizes.channel_words) compare_number(replay, CHANNEL, replay->channels - 1);
  compare_order(replay, model, sizes.levels);
  read_number(&replay->files[FRAC]); /* the host's, which must only be whole */
}

static void open_files(Replay *replay, bb1_sizes sizes) {
  const Reader files[FILES] = {
      {"stimulus.hex", sizes.stimulus_bits, NULL, 0},
      {"expected.hex", sizes.result_bits, NULL, 0},
      {"cycles.hex", 52, NULL, 0},
      {"order.hex", BB1_SET_LEVEL_BITS, NULL, 0},
      {"frac.hex", 32, NULL, 0},
      {"channel.hex", sizes.channel_words ? 32u : 0u, NULL, 0},
      {"factors.hex", BB1_SET_FACTOR_BITS, NULL, 0},
      {"trace.hex", BB1_SET_TRACED ? sizes.trace_bits : 0u, NULL, 0},
  };
  memcpy(replay->files, files, sizeof files);
  for (Reader *reader = replay->files; reader < replay->files + FILES; reader++) {
    if (reader->bits && !(reader->file = fopen(reader->name, "rb"))) fail(DAMAGED, "cannot open %s", reader->name);
  }
}

static void close_files(Replay *replay) {
  for (Reader *reader = replay->files; reader < replay->files + FILES; reader++) {
    if (!reader->file) continue;
    if (getc(reader->file) != EOF) {
      fail(DAMAGED, "%s goes on after line %llu, where it should end", reader->name, reader->line);
    }
    fclose(reader->file);
  }
}

int main(void) {
  const unsigned long long vectors = BB1_SET_VECTORS;
  Replay replay;
  bb1_model *model;
  bb1_error error;
  uint64_t *words;

  if (!vectors) fail(DAMAGED, "there are no vectors");
  if (bb1_create(BB1_SET_PROFILE, &model, &error)) fail(DAMAGED, "%s", error.message);
  words = (uint64_t *)calloc(bb1_sizes_of(model).stimulus_words, sizeof *words);
  if (!words) fail(DAMAGED, "there is not enough memory");
  memset(&replay, 0, sizeof replay);
  open_files(&replay, bb1_sizes_of(model));
  if (BB1_SET_TRACED) bb1_observe(model, compare_visit, &replay);

  for (; replay.vector < vectors; replay.vector++) replay_vector(&replay, model, words);

  close_files(&replay);
  printf("PASS: the C model gives the result word and the cycles of %llu vectors", vectors);
  if (BB1_SET_FACTOR_BITS) printf(", the factorizer's frame of %llu channels", replay.channels);
  if (BB1_SET_TRACED) printf(", and %llu trace words", replay.files[TRACE].line);
  printf("\n");
  free(words);
  bb1_destroy(model);
  return 0;
}

/* For the sanitizers. Each line of input is "P" and a profile, or "S", a count and that many words. Each gets a line
 * of output: the status, and after a search the result word and the number of nodes that the observer saw. */
#include <stdio.h>
#include <stdlib.h>

#include "bb1_model.h"

static int count_node(const bb1_visit *visit, void *user) {
  *(unsigned long *)user += visit->level < 256; /* true of each, but it reads the record */
  return 0;
}

static void solve(bb1_model *model, size_t count) {
  uint64_t *words = (uint64_t *)malloc(count * sizeof *words); /* no longer, so that a read past the end shows */
  unsigned long long word;
  unsigned long nodes = 0;
  bb1_outcome outcome;
  bb1_error error;
  for (size_t k = 0; k < count && scanf("%llx", &word) == 1; k++) words[k] = word;
  bb1_observe(model, count_node, &nodes);
  printf("%d ", (int)bb1_search(model, words, count, &outcome, &error));
  for (int k = BB1_MODEL_WORD_LIMBS; k--;) printf("%08lx", (unsigned long)outcome.word[k]);
  printf(" %lx\n", nodes);
  bb1_derive_eigen_words(model, words, count, NULL);
  free(words);
}

int main(void) {
  bb1_model *model = NULL;
  char kind, text[2000];
  size_t count;
  while (scanf(" %c", &kind) == 1) {
    if (kind == 'P' && fgets(text, sizeof text, stdin)) {
      bb1_destroy(model);
      printf("%d\n", (int)bb1_create(text, &model, NULL));
    } else if (scanf("%zu", &count) == 1) {
      solve(model, count);
    }
  }
  bb1_destroy(model);
  return 0;
}

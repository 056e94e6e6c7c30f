/* The C model, with a way in to the wide arithmetic whose rare carries no short search shows. */
#include "bb1_model.c"

/* A cost is num, and den's low and high half. */
static Cost cost_of(const uint64_t *words) {
  Cost cost = {words[0], {words[1], words[2], 0}};
  return cost;
}

int inner_less(const uint64_t *first, const uint64_t *second) { return less(cost_of(first), cost_of(second)); }

void inner_narrow(uint64_t *words, int cost_bits, int high) {
  Profile p = {0};
  Cost cost;
  p.cost_bits = cost_bits;
  cost = high ? narrow_high(&p, cost_of(words)) : narrow_low(&p, cost_of(words));
  words[0] = cost.num;
  words[1] = cost.den.low;
  words[2] = cost.den.middle;
}

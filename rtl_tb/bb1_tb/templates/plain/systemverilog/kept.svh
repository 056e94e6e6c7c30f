// A few short searches are kept from the set, each in a slot. The tests after the vectors send them again.

// The shortest search of each kind.
localparam int PUSHES = 0, PLAIN = 1, OVERFLOW = 2, BUDGET = 3, SATURATED = 4, IMPRECISE = 5, KINDS = 6;
localparam int PREVIOUS = 6, LATEST = 7;
// Pairs with different results, in this slot and the next. The shorter search comes first.
localparam int TWO_CHANNELS = 8, ONE_CHANNEL = 10, FLAG_AND_CLEAN = 12, SAME_SYMBOLS = 14;
// The search with the deepest stack, and then the most nodes, that +traffic can pay for many times.
localparam int DEEPEST = 16;
// Symbols without a channel, and two channels without symbols.
localparam int BARE = 17, DECOYS = 18, SLOTS = 20;
localparam longint LAST_RESORT = 64'd1 << 40;

logic [CHIP_STIMULUS_BITS-1:0] kept_words[SLOTS*CHIP_STIMULUS_WORDS];
logic [CHIP_RESULT_BITS-1:0] kept_expected[SLOTS], kept_actual[SLOTS];
logic [63:0] kept_index[SLOTS], kept_channel[SLOTS], kept_latency[SLOTS], kept_rank[SLOTS];
logic [SLOTS-1:0] kept = '0, kept_flagged = '0, kept_telling = '0;

task automatic copy(input int from, to);
  /* verilator unroll_disable */
  for (int k = 0; k < CHIP_STIMULUS_WORDS; k++)
    kept_words[to*CHIP_STIMULUS_WORDS+k] = kept_words[from*CHIP_STIMULUS_WORDS+k];
  kept_expected[to] = kept_expected[from];
  kept_actual[to] = kept_actual[from];
  kept_index[to] = kept_index[from];
  kept_channel[to] = kept_channel[from];
  kept_latency[to] = kept_latency[from];
  kept_flagged[to] = kept_flagged[from];
  kept_telling[to] = kept_telling[from];
  kept[to] = 1'b1;
endtask

task automatic keep(input int kind, input logic suits);
  logic [63:0] rank;
  rank = latency + (suits ? 0 : LAST_RESORT);
  if (!kept[kind] || rank < kept_rank[kind]) begin
    copy(LATEST, kind);
    kept_rank[kind] = rank;
  end
endtask

function automatic logic same_symbols(input int one, other);
  same_symbols = MRT_ENGINE;
  for (int k = CHIP_CHANNEL_WORDS; MRT_ENGINE && k < CHIP_STIMULUS_WORDS; k++)
    if (kept_words[one*CHIP_STIMULUS_WORDS+k] != kept_words[other*CHIP_STIMULUS_WORDS+k]) same_symbols = 1'b0;
endfunction

// The latest vector and an earlier one, if they are the shortest pair of their kind so far.
task automatic keep_pairs(input int earlier);
  logic [63:0] rank;
  logic shared, clean, suits, latest_first;
  shared = kept_channel[earlier] == kept_channel[LATEST];
  clean = !kept_flagged[earlier] && !kept_flagged[LATEST];
  latest_first = latency < kept_latency[earlier];
  rank = latency + kept_latency[earlier] + (kept_telling[earlier] && kept_telling[LATEST] ? 0 : LAST_RESORT);
  /* verilator unroll_disable */
  for (int pair = TWO_CHANNELS; pair <= SAME_SYMBOLS; pair += 2) begin
    if (kept[pair] && rank >= kept_rank[pair]) suits = 1'b0;
    else if (pair == TWO_CHANNELS) suits = !shared && clean;
    else if (pair == ONE_CHANNEL) suits = shared && clean;
    else if (pair == FLAG_AND_CLEAN) suits = shared && kept_flagged[earlier] != kept_flagged[LATEST];
    else suits = !shared && same_symbols(earlier, LATEST);
    if (suits) begin
      copy(LATEST, latest_first ? pair : pair + 1);
      copy(earlier, latest_first ? pair + 1 : pair);
      kept_rank[pair] = rank;
    end
  end
endtask

// A search with a flag of its own, or with no leaf worth finding, would hide what was left behind.
task automatic keep_if_short;
  logic telling, flagged;
  logic [63:0] depth;
  telling = field(expected, HAS_A ? 2 : 1) != 0 && nodes_of(expected) >= TREE_LEVELS;
  flagged = (expected >> RESULT_STACK_OVERFLOW_LSB) != 0;
  for (int k = 0; k < CHIP_STIMULUS_WORDS; k++) kept_words[LATEST*CHIP_STIMULUS_WORDS+k] = words[k];
  kept_expected[LATEST] = expected;
  kept_actual[LATEST] = actual;
  kept_index[LATEST] = index;
  kept_channel[LATEST] = channel;
  kept_latency[LATEST] = latency;
  kept_flagged[LATEST] = flagged;
  kept_telling[LATEST] = telling;

  /* verilator unroll_disable */
  for (int slot = 0; slot <= PREVIOUS; slot++) if (kept[slot] && kept_actual[slot] != actual) keep_pairs(slot);
  copy(LATEST, PREVIOUS);
  keep(PUSHES, telling && field(expected, 4) > 1);
  if (kept_index[PUSHES] != index) keep(PLAIN, telling && !flagged);
  if (field(expected, 5) != 0) keep(OVERFLOW, telling);
  if (field(expected, 6) != 0) keep(BUDGET, telling);
  if (field(expected, 7) != 0) keep(SATURATED, telling);
  if (field(expected, 8) != 0) keep(IMPRECISE, telling);
  depth = (field(expected, 4) << 32) + field(expected, 3);
  if (latency - factor_latency < traffic_cycles / 64 && (!kept[DEEPEST] || depth > kept_rank[DEEPEST])) begin
    copy(LATEST, DEEPEST);
    kept_rank[DEEPEST] = depth;
  end
endtask

task automatic recall(input int slot);
  for (int k = 0; k < CHIP_STIMULUS_WORDS; k++) words[k] = kept_words[slot*CHIP_STIMULUS_WORDS+k];
  expected = kept_expected[slot];
  index = kept_index[slot];
  first = 0;
endtask

// A legal channel that shares little with that of `from`.
task automatic make_decoy(input int from, to);
  copy(from, to);
  kept_channel[to] = NEVER + to;
  if (CHIP_FACTORS) mirror_h(from, to);
  else invert_tables(to);
endtask

// H inverted, and from its last word to its first. That gives another order, and a search of like length.
task automatic mirror_h(input int from, to);
  int last;
  last = CHIP_CHANNEL_WORDS - 1;
  /* verilator unroll_disable */
  for (int k = 0; k < H_WORDS; k++)
    kept_words[to*CHIP_STIMULUS_WORDS+last-k] = ~kept_words[from*CHIP_STIMULUS_WORDS+last-(H_WORDS-1-k)];
endtask

// M is inverted, and so is R above its diagonal.
task automatic invert_tables(input int to);
  int address;
  address = to * CHIP_STIMULUS_WORDS + R_ADDRESS;
  /* verilator unroll_disable */
  for (int row = 0; row < TREE_LEVELS; row++) begin
    for (int column = row; column < TREE_LEVELS; column++) begin
      if (column != row) kept_words[address] = ~kept_words[address];
      address++;
    end
  end
  address = to * CHIP_STIMULUS_WORDS + MRT_M_ADDRESS;
  for (int k = 0; k < TREE_LEVELS * MRT_INPUTS; k++) kept_words[address+k] = ~kept_words[address+k];
endtask

// After the last vector: the slots that are made and not found.
task automatic fill_slots;
  if (!kept[TWO_CHANNELS]) begin
    copy(PUSHES, TWO_CHANNELS);
    copy(kept[PLAIN] ? PLAIN : PUSHES, TWO_CHANNELS + 1);
  end
  copy(TWO_CHANNELS, BARE);
  kept_expected[BARE] = '0;
  kept_actual[BARE] = '0;
  kept_channel[BARE] = NEVER;
  for (int k = 0; k < 2; k++) make_decoy(TWO_CHANNELS + 1 - k, DECOYS + k);
endtask

// Traffic for the faults of the system around the search: its queues, banks, contexts, counters and timers.

localparam int A = TWO_CHANNELS, B = TWO_CHANNELS + 1;
localparam int LONGEST_RUN = 66_000;  // problems, to wrap a counter of 16 bits
localparam int SPARE_REPEATS = 32;  // for contexts that take turns although one problem is in flight
localparam int CHANNELS_IN_A_ROW = 5;
localparam int FARTHEST_TAG = 256;
localparam int RESETS_IN_FLIGHT = 16;

int capacity = 0;  // the problems that the engine holds while its output is stalled

task automatic begin_test(input string name);
  during = {" (", name, ")"};
  deadline = cycle + traffic_cycles;
endtask

function automatic longint most_problems();
  longint affordable;
  affordable = 2 + traffic_cycles / (CHIP_STIMULUS_WORDS - CHIP_CHANNEL_WORDS);
  return affordable < LONGEST_RUN ? affordable : LONGEST_RUN;
endfunction

task automatic restart;
  reset(reset_cycles, 1'b1);
  engine_channel = NEVER;
  resets++;
endtask

// Stall the output with `count` problems inside, and offer channels. A bank that is freed too early is overwritten.
// If `used`, a long search follows the first channel, and outlasts the others.
task automatic fill_to(input int slot, count, input logic used, input longint stall);
  enqueue(slot, count);
  if (used) enqueue(kept[DEEPEST] ? DEEPEST : B, 1);
  for (int k = 0; MRT_ENGINE && k < CHANNELS_IN_A_ROW - used; k++) enqueue(DECOYS + k % 2, 1);
  enqueue(used ? A : B, 1);
  if (!used) enqueue(A, 1);
  extra_stall = stall;
  irregular = used;
  play();
endtask

// Find how many problems of `slot` the engine holds, and then try every level up to that, from both ends.
task automatic test_fill_levels(input int slot, output int most);
  int turn, count;
  longint last_start;
  if (slot == BARE) begin_test("the output stalled before the first channel");
  else begin_test("the output stalled until the engine was full");
  if (slot == BARE) restart();
  enqueue(slot, most_problems());
  extra_stall = 0;
  probing = 1'b1;
  play();
  most = held_problems;
  if (!refused) cut_short = 1'b1;
  last_start = deadline;
  deadline = NEVER;
  for (turn = 0; turn < 2 * (most + 1) && (turn < 2 || cycle < last_start); turn++) begin
    count = turn % 4 < 2 ? most - turn / 4 : turn / 4;
    if (slot == BARE) during = $sformatf(" (the first channels came while %0d problems were held)", count);
    else during = $sformatf(" (new frames came while the stalled output held %0d problems)", count);
    if (slot == BARE) restart();
    fill_to(slot, count, turn % 2, 0);
  end
  if (turn < 2 * (most + 1)) cut_short = 1'b1;
endtask

// Problems of both channels, and unused channels, in any order.
task automatic test_mixture;
  begin_test("problems and channels came in a random order");
  /* verilator unroll_disable */
  for (int turn = 0; turn < 4; turn++) begin
    repeat (2 * capacity + SPARE_REPEATS / 2) begin
      enqueue(MRT_ENGINE && noise[2:1] == 0 ? DECOYS + noise[0] : A + noise[0], 1);
      step_noise();
    end
    extra_stall = turn < 2 ? 0 : NEVER;
    irregular = turn % 2;
    play();
  end
endtask

// So many of one problem that every context has had it, then of the other, and of the first again. Then by turns.
task automatic test_repeats(input int one, other, input string name);
  int slot;
  begin_test(name);
  if (kept_latency[one] + kept_latency[other] > traffic_cycles / 4) cut_short = 1'b1;
  else begin
    /* verilator unroll_disable */
    for (int turn = 0; turn < 4; turn++) begin
      deadline = cycle + traffic_cycles / 8;
      for (int k = 0; k < 2 * capacity + SPARE_REPEATS; k++) begin
        slot = (turn < 3 ? turn : k) % 2 == 0 ? one : other;
        enqueue(slot, 1);
      end
      extra_stall = 0;
      play();
    end
  end
endtask

task automatic test_flags_and_symbols;
  if (kept[DEEPEST]) test_repeats(A, DEEPEST, "a long search and a short one were repeated");
  /* verilator unroll_disable */
  for (int kind = OVERFLOW; kind < KINDS; kind++)
    if (kept[kind]) test_repeats(A, kind, "a search with a flag and a clean one were repeated");
  if (kept[ONE_CHANNEL]) test_repeats(ONE_CHANNEL, ONE_CHANNEL + 1, "two searches of one channel were repeated");
  if (kept[FLAG_AND_CLEAN])
    test_repeats(FLAG_AND_CLEAN, FLAG_AND_CLEAN + 1, "a search with a flag and a clean one shared a channel");
  if (kept[SAME_SYMBOLS]) test_repeats(SAME_SYMBOLS, SAME_SYMBOLS + 1, "the same symbols came on two channels");
endtask

// Two problems if they are cheap enough, so that a result that is repeated or skipped shows.
task automatic test_long_run;
  int one, other;
  one = A;
  other = MRT_ENGINE ? A : B;
  if (kept[ONE_CHANNEL] && kept_latency[ONE_CHANNEL+1] <= 2 * kept_latency[A]) begin
    one = ONE_CHANNEL;
    other = ONE_CHANNEL + 1;
  end
  begin_test("in a long run");
  enqueue(DECOYS, MRT_ENGINE);
  enqueue(one, 0);
  enqueue(other, 0);
  repeat (most_problems()) begin
    queued.push_back(noise[0] ? one : other);
    step_noise();
  end
  play();
endtask

// Channels by the thousand, each with one problem.
task automatic test_many_channels;
  begin_test("in a long run of channels");
  for (longint k = 0; k < LONGEST_RUN && k * CHIP_STIMULUS_WORDS < traffic_cycles; k++) begin
    if (kept_channel[A] == kept_channel[B]) enqueue(DECOYS, 1);
    enqueue(A + k % 2, 1);
  end
  play();
endtask

// A short tag of a channel comes round again after 2, 4, 8 or more of them.
task automatic test_channel_tags;
  longint cost;
  begin_test("the same symbols came again after other channels");
  cost = CHIP_CHANNEL_WORDS + factor_latency;
  for (longint apart = 2; apart <= FARTHEST_TAG && 2 * apart * cost < traffic_cycles; apart *= 2) begin
    deadline = NEVER;
    enqueue(SAME_SYMBOLS, 1);
    play();
    for (int k = 1; k < apart; k++) enqueue(DECOYS + k % 2, 1);
    enqueue(SAME_SYMBOLS + 1, 1);
    play();
  end
endtask

task automatic pause_before(input longint step, input string name);
  during = $sformatf(" (after %s of %0d cycles)", name, pause_cycles);
  enqueue(A, 1);
  pause_step = step;
  play();
endtask

task automatic test_pauses;
  deadline = NEVER;
  // The channel of A is sent once, and must outlast the other pauses.
  enqueue(DECOYS, MRT_ENGINE);
  if (MRT_ENGINE) pause_before(CHIP_CHANNEL_WORDS / 2, "a gap in a frame");
  pause_before((CHIP_CHANNEL_WORDS + CHIP_STIMULUS_WORDS) / 2, "a gap in a frame");
  pause_before(CHIP_CHANNEL_WORDS, "an idle time");
  during = $sformatf(" (after a stall of %0d cycles)", pause_cycles);
  // The word that waits all that time is a problem's, and then a channel's.
  enqueue(A, capacity + 1);
  extra_stall = pause_cycles;
  play();
  if (MRT_ENGINE && capacity > 1) fill_to(A, capacity, 1'b0, pause_cycles);
endtask

// The first reset meets a full engine. The others come while it fills, with searches under way.
task automatic test_resets_in_flight;
  longint last_start, began, filling;
  begin_test("after a reset with several problems in flight");
  last_start = deadline;
  deadline = NEVER;
  for (int turn = 0; turn == 0 || (turn < RESETS_IN_FLIGHT && cycle < last_start); turn++) begin
    began = cycle;
    enqueue(kept[DEEPEST] && turn % 2 == 1 ? DEEPEST : A, capacity + 1);
    extra_stall = 0;
    abandon_cycle = turn == 0 ? NEVER - 1 : cycle + filling * turn / RESETS_IN_FLIGHT;
    play();
    if (turn == 0) filling = cycle - began;
    restart();
    enqueue(BARE, MRT_ENGINE && turn % 4 == 0);
    fill_to(B, capacity + 1, 1'b0, 0);
  end
endtask

task automatic test_symbols_across_reset;
  begin_test("the same symbols came on the first channel after each of two resets");
  for (int slot = SAME_SYMBOLS; slot <= SAME_SYMBOLS + 1; slot++) begin
    restart();
    enqueue(slot, 1);
    play();
  end
endtask

task automatic test_traffic;
  int bare_capacity;
  logic hurried;
  fill_slots();
  engine_channel = NEVER + 1;  // some channel, but no slot's
  if (traffic_cycles != 0) begin
    test_fill_levels(A, capacity);
    if (kept[DEEPEST]) fill_to(DEEPEST, capacity, 1'b0, 0);
    test_mixture();
    test_flags_and_symbols();
    if (kept[SAME_SYMBOLS]) test_channel_tags();
    hurried = cut_short;
    // These are as long as they may be, which the verdict states.
    test_long_run();
    if (MRT_ENGINE) test_many_channels();
    cut_short = hurried;
  end
  if (pause_cycles != 0) test_pauses();
  expect_silence();
  if (traffic_cycles != 0 && sweep_cycles != 0) begin
    test_resets_in_flight();
    expect_silence();
    if (kept[SAME_SYMBOLS]) test_symbols_across_reset();
    if (MRT_ENGINE) test_fill_levels(BARE, bare_capacity);
  end
endtask

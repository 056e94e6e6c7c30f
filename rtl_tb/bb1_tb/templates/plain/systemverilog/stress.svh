// Back-pressure and resets at the worst moments, with one problem at a time.

logic sampled = 1'b0;  // whether a sweep had to skip cycles
int resets = 0;

// tready is high for long before tvalid rises, and then for 1, 2 and 3 cycles, by the latency of the run before.
task automatic test_back_pressure;
  longint lead, stall;
  during = " (tready fell as tvalid rose)";
  lead = -1;
  while (lead <= 3) begin
    recall(PUSHES);
    stall = lead < 0 ? 1 : lead == 0 ? 300 : 4;
    exchange(1'b0, lead > 0 ? CHIP_STIMULUS_WORDS + latency - lead : 0, stall, NEVER);
    judge();
    lead++;
  end
endtask

// Two channels in a row: the same one twice, and then one that no symbols use, since its M or H is inverted.
task automatic test_unused_channels;
  for (int inverted = 0; inverted < 2; inverted++) begin
    during = inverted == 1 ? " (after a channel that no symbols use)" : " (after its channel came twice)";
    recall(PUSHES);
    if (inverted == 1 && CHIP_FACTORS)
      for (int k = CHIP_CHANNEL_WORDS - H_WORDS; k < CHIP_CHANNEL_WORDS; k++) words[k] = ~words[k];
    else if (inverted == 1)
      for (int k = MRT_M_ADDRESS; k < MRT_M_ADDRESS + (TREE_LEVELS * MRT_INPUTS); k++) words[k] = ~words[k];
    exchange(1'b0, 0, 0, CHIP_CHANNEL_WORDS);
    idle();
    recall(PUSHES);
    run_problem(1'b0, 0, 0);
  end
endtask

// Resets are planned first and run from one place, because Verilator copies a task into each of its callers.
longint victims[$], steps[$], lengths[$];

task automatic plan(input longint victim, step, cycles);
  victims.push_back(victim);
  steps.push_back(step);
  lengths.push_back(cycles);
endtask

// PUSHES and PLAIN follow each other, since a radius that is left behind shows only in the costlier one.
function automatic int follower(input int victim);
  return victim != PLAIN && kept[PLAIN] ? PLAIN : PUSHES;
endfunction

// A reset at each of `count` steps, or at as many as +sweep pays for: one in each equal share, and the last.
task automatic plan_sweep(input int victim, input longint start, count);
  longint points, low, share;
  points = 2 + sweep_cycles / (start + count / 2 + reset_cycles + CHIP_STIMULUS_WORDS + kept_latency[follower(victim)]);
  if (points < count) sampled = 1'b1;
  else points = count;
  low = 0;
  for (longint left = points - 1; left > 0; left--) begin
    share = (count - 1 - low) / left;
    // The place in a share moves, so that it does not lock to the rhythm of an engine's states.
    plan(victim, start + low + left % share, reset_cycles);
    low = low + share;
  end
  plan(victim, start + count - 1, reset_cycles);
endtask

task automatic test_resets;
  longint victim, step, cycles, always_bare;
  // Long resets, which leave a late one no excuse: of an idle engine, and of one whose result waits.
  plan(PUSHES, 0, reset_cycles + 4 * RESET_DELAY);
  plan(PUSHES, CHIP_STIMULUS_WORDS + kept_latency[PUSHES] + 2, reset_cycles + 4 * RESET_DELAY);
  if (MRT_ENGINE) begin
    // Between a channel and its symbols, inside each kind of frame, and inside a search.
    plan(PUSHES, CHIP_CHANNEL_WORDS, reset_cycles);
    plan(PUSHES, CHIP_CHANNEL_WORDS / 2, reset_cycles);
    plan(PUSHES, CHIP_CHANNEL_WORDS - 1, reset_cycles);
    plan(PUSHES, CHIP_STIMULUS_WORDS - 1, reset_cycles);
    plan(PUSHES, CHIP_STIMULUS_WORDS + kept_latency[PUSHES] / 2, reset_cycles);
  end
  always_bare = steps.size();
  plan_sweep(PUSHES, 0, CHIP_STIMULUS_WORDS);
  for (int kind = 0; kind < KINDS; kind++)
    if (kept[kind]) plan_sweep(kind, CHIP_STIMULUS_WORDS, kept_latency[kind] + 1);
  while (steps.size() != 0) begin
    victim = victims.pop_front();
    step   = steps.pop_front();
    cycles = lengths.pop_front();
    recall(victim);
    during = "";
    exchange(1'b0, NEVER, NEVER, step);
    if (MRT_ENGINE && step == CHIP_CHANNEL_WORDS) during = " (after a reset between a channel and its symbols)";
    else if (step < CHIP_STIMULUS_WORDS) during = $sformatf(" (after a reset at word %0d of vector %0d)", step, index);
    else
      during = $sformatf(" (after a reset in cycle %0d of the search of vector %0d)", step - CHIP_STIMULUS_WORDS, index);
    reset(cycles, step >= CHIP_STIMULUS_WORDS - 1);
    recall(follower(victim));
    // Not every time, since symbols without a channel may clear what the follower would show.
    bare = MRT_ENGINE && (resets < always_bare || noise[7]);
    run_problem(1'b0, 0, 0);
    resets++;
  end
endtask

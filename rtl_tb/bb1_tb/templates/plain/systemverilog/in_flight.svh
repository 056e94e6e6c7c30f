// Send a list of kept problems as fast as the engine takes them, and match its results to those in flight.

localparam int SETTLE_CYCLES = 64;

int queued[$];  // slots. Each goes after its channel, unless the engine has that
int pending[$];  // the slots that wait for a result, the oldest first
longint engine_channel = NEVER;  // NEVER: none
longint deadline = NEVER;  // the cycle after which the rest of the list is dropped
longint slowest = 0, queue_patience = 0;  // of the slots in the list
int overtaking = 0;

// How to play the list. play() puts these back.
longint extra_stall = NEVER;  // stall the output until the engine takes no more, and then for this long. NEVER: do not
logic probing = 1'b0;  // once the engine takes no more, drop the rest of the list
longint abandon_cycle = NEVER;  // return then, or at the stall's end if that is sooner, with the results still inside
logic irregular = 1'b0;  // short gaps, and m_axis_tready at random
longint pause_step = NEVER;  // the word before which the input pauses, once

int held_problems = 0;  // how many were in flight at the end of the latest stall
logic refused = 1'b0;  // whether the engine refused a word then
logic cut_short = 1'b0;  // whether the deadline has come

task automatic enqueue(input int slot, input longint count);
  repeat (count) queued.push_back(slot);
  if (kept_latency[slot] > slowest) slowest = kept_latency[slot];
  if (patience_for(kept_expected[slot]) > queue_patience) queue_patience = patience_for(kept_expected[slot]);
endtask

task automatic note_in_flight;
  if (pending.size() + s_valid > 1)
    in_flight_note = $sformatf("\n  In flight: %0d. +traffic=0 sends one problem at a time.", pending.size());
endtask

// A wrapper may have tied off the IDs of an engine that reorders. So unless +ordered, any problem in flight will do.
task automatic match_result;
  int place, candidates;
  logic found, negative;
  longint n, a;
  candidates = ordered == 1 ? 1 : pending.size();
  place = 0;
  while (place < candidates && kept_actual[pending[place]] !== actual) place++;
  if (place == candidates) begin
    // The engine has not given this result before. At the level optimal, it may still be right.
    place = 0;
    for (int k = candidates - 1; k >= 0 && level == "optimal"; k--) begin
      recall(pending[k]);
      find_leaf(actual, found, negative, n, a);
      if (found && pending[k] != BARE) place = k;
    end
    recall(pending[place]);
    bare = pending[place] == BARE;
    note_in_flight();
    judge();
    bare = 1'b0;
    in_flight_note = "";
  end
  if (place != 0) overtaking++;
  pending.delete(place);
endtask

task automatic give_up(input int slot, step);
  index = kept_index[s_valid ? slot : pending[0]];
  note_in_flight();
  if (s_valid) fail($sformatf("the engine did not take stimulus word %0d, and has no result to give", step));
  fail("a result did not come");
endtask

task automatic send_queued;
  int slot, step, stop;  // the words from step up to stop are still to be sent
  longint quiet, blocked, waited;
  logic stalling;
  {slot, step, stop, quiet, blocked, waited} = '0;
  stalling = extra_stall != NEVER;
  refused = 1'b0;
  while (queued.size() != 0 || step < stop || pending.size() != 0) begin
    if (step == stop && queued.size() != 0) begin
      slot = queued.pop_front();
      step = kept_channel[slot] == engine_channel && slot < DECOYS ? CHIP_CHANNEL_WORDS : 0;
      stop = slot < DECOYS ? CHIP_STIMULUS_WORDS : CHIP_CHANNEL_WORDS;
      engine_channel = kept_channel[slot];
      index = kept_index[slot];
      if (cycle > deadline && queued.size() != 0) begin
        queued.delete();
        cut_short = 1'b1;
      end
    end
    if (step == pause_step && step < stop) begin
      quiet = pause_cycles;
      pause_step = NEVER;
    end
    if (!s_valid || took_word) begin
      idle();
      if (quiet != 0) quiet--;
      else if (step < stop && (!irregular || noise[3:2] != 0)) offer(step, kept_words[slot*CHIP_STIMULUS_WORDS+step]);
    end
    m_ready = !stalling && (!irregular || noise[5]);
    tick();

    if (offered && pending.size() == 0) fail("a result came that no problem waits for");
    if (took_result) match_result();
    if (took_word) begin
      step++;
      if (step == CHIP_STIMULUS_WORDS) pending.push_back(slot);
    end
    // The searches in flight may share one datapath, so each adds to the time that the next event may take.
    if (took_word || offered || (!s_valid && pending.size() == 0)) waited = 0;
    else waited++;
    if (waited > queue_patience + 4 * pending.size() * (slowest + CHIP_STIMULUS_WORDS)) give_up(slot, step);
    // An engine that has taken nothing for the length of a search, with a result on offer, is as full as it gets.
    blocked = stalling && offered && !took_word ? blocked + 1 : 0;
    if (stalling && blocked > slowest + SETTLE_CYCLES + extra_stall) begin
      stalling = 1'b0;
      held_problems = pending.size();
      refused = s_valid;
      if (probing) queued.delete();
    end
    if (abandon_cycle != NEVER && (cycle >= abandon_cycle || !stalling)) begin
      queued.delete();
      pending.delete();
      stop = step;
    end
  end
  if (abandon_cycle == NEVER || took_word) idle();
endtask

// The list is sent by a process of its own, because Verilator copies a task into each of its callers.
logic playing = 1'b0;
initial forever begin
  wait (playing);
  send_queued();
  playing = 1'b0;
end

task automatic play;
  playing = 1'b1;
  wait (!playing);
  {probing, irregular, slowest, queue_patience} = '0;
  extra_stall = NEVER;
  pause_step = NEVER;
  abandon_cycle = NEVER;
endtask

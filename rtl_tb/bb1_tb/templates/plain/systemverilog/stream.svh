// The clock, the reset and the two streams.

// One clock cycle. Outputs are sampled just before the rising edge, and inputs change at the falling one.
task automatic tick;
  #5;
  if (running) begin
    if ((^{s_ready, m_valid}) === 1'bx) fail($sformatf("s_axis_tready is %b and m_axis_tvalid %b", s_ready, m_valid));
    if (offered && !took_result && (!m_valid || (m_data & compared_bits) !== actual))
      fail("the result changed before m_axis_tready took it");
    if (m_valid) check_beat();
  end
  seen_valid = m_valid;
  took_word = running && s_valid && s_ready;
  offered = running && m_valid;
  took_result = offered && m_ready;
  if (offered) actual = m_data & compared_bits;
  measure();
  clk = 1'b1;
  #5 clk = 1'b0;
  step_noise();
endtask

// xorshift32, so that gaps and junk are the same in every simulator.
task automatic step_noise;
  noise = noise ^ (noise << 13);
  noise = noise ^ (noise >> 17);
  noise = noise ^ (noise << 5);
endtask

task automatic check_beat;
  if (m_last !== 1'b1) fail($sformatf("m_axis_tlast is %b with the result", m_last));
  if (fields == ALL_FIELDS && m_data >> CHIP_RESULT_BITS !== '0)
    fail($sformatf("the padding above the result is 0x%0h, expected 0", m_data >> CHIP_RESULT_BITS));
  for (int k = 0; (m_keep & m_strb) !== '1 && 8 * k < field_lsb(fields); k++) begin
    if (m_keep[k] !== 1'b1) fail($sformatf("m_axis_tkeep is %b, so a bus may drop byte %0d of the result", m_keep, k));
    if (m_strb[k] !== 1'b1) fail($sformatf("m_axis_tstrb is %b, so byte %0d of the result is no data", m_strb, k));
  end
endtask

// Junk on idle cycles catches an engine that samples without tvalid.
task automatic idle;
  s_valid = 1'b0;
  s_data  = {noise, ~noise};
  s_last  = noise[9];
endtask

task automatic offer(input int k, input logic [CHIP_STIMULUS_BITS-1:0] word);
  s_valid = 1'b1;
  s_data  = word;
  s_last  = k == CHIP_STIMULUS_WORDS - 1 || k == CHIP_CHANNEL_WORDS - 1;
endtask

function automatic longint patience_for(input logic [CHIP_RESULT_BITS-1:0] result);
  if (timeout != 0) return timeout;
  if (level == "optimal") return 1_000_000 + 1024 * nodes_of(result);
  return 10_000 + FACTOR_PATIENCE + (TREE_CODE_BITS == 1 ? 512 : 64) * nodes_of(result);
endfunction

// Send `words` from `first` on, and take the result. A step is a word that is taken, or a cycle after the last word.
// Until tvalid rises, tready is high from the step `ready_from` on, or AT_RANDOM. It is then low for `stall` cycles.
// At the step `cut` the task returns early, with that step's word on offer.
task automatic exchange(input logic gaps, input longint ready_from, stall, cut);
  longint step, held, patience;
  patience = patience_for(expected);
  step = first;
  held = 0;
  latency = 0;
  took_result = 1'b0;
  offered = 1'b0;
  while (!took_result && step != cut) begin
    if (!s_valid || took_word) begin
      idle();
      if (step < CHIP_STIMULUS_WORDS && (!gaps || noise[3:2] != 0)) offer(step, words[step]);
    end
    // tvalid has settled since the rising edge, so tready can fall in the very cycle in which it rises.
    if (m_valid === 1'b1 || offered) m_ready = held >= stall;
    else m_ready = ready_from == AT_RANDOM ? noise[5] : step >= ready_from;
    tick();
    if (step < CHIP_STIMULUS_WORDS) begin
      if (offered) fail("a result came before the last stimulus word");
      if (took_word) step++;
      else if (s_valid) patience--;
      if (patience == 0) fail($sformatf("the engine did not take stimulus word %0d", step));
    end else begin
      step++;
      if (offered) held++;
      else latency++;
      if (latency >= patience) fail($sformatf("no result after %0d cycles", latency));
    end
  end
  idle();
  if (step < CHIP_STIMULUS_WORDS) offer(step, words[step]);
endtask

// The whole of one problem. If `bare`, its symbols first go alone.
task automatic run_problem(input logic gaps, input longint ready_from, stall);
  string outer;
  outer = during;
  for (int turn = !bare; turn < 2; turn++) begin
    if (bare) first = CHIP_CHANNEL_WORDS;
    if (bare) during = {" for symbols before any channel", outer};
    exchange(gaps, ready_from, stall, NEVER);
    judge();
    first = bare ? 0 : CHIP_CHANNEL_WORDS;
    bare = 1'b0;
    during = outer;
  end
endtask

// Long enough for an engine to repeat a short search.
task automatic expect_silence;
  m_ready = 1'b1;
  repeat (100 + 2 * (latency < 1000 ? latency : 1000)) begin
    idle();
    tick();
    if (offered) fail("an extra result came after the last vector");
  end
endtask

// The inputs stand for the first edge, as those of a master with a synchronous reset do.
// If `busy`, a result may be under way, and tvalid is free until a late reset has had its time.
task automatic reset(input longint cycles, input logic busy);
  running = 1'b0;
  m_ready = 1'b0;
  for (longint k = 0; k < cycles + RESET_DELAY; k++) begin
    rst_n = k >= cycles;
    tick();
    if (seen_valid !== 1'b0 && (!busy || k >= RESET_DELAY))
      fail($sformatf("m_axis_tvalid is %b, %0d cycles after a reset of %0d cycles began", seen_valid, k, cycles));
    idle();
  end
  running = 1'b1;
endtask

// An asynchronous reset acts on its edge, and a register whose clock is gated off gets nothing else.
task automatic power_up;
`ifdef VERILATOR
  // Without X, a reset that starts active has had no edge. So a reset and a release come first.
  for (longint k = 0; k < reset_cycles + 3 * RESET_DELAY; k++) begin
    rst_n = k >= reset_cycles;
    tick();
  end
`else
  #0;  // until the design's processes wait, so that they see the edge from X
`endif
  reset(reset_cycles, 1'b1);
`ifdef VERILATOR
  // A random state is no case of a `unique case`. So run.sh lets the run go on until here, and judges what fired.
  if ($c32("Verilated::threadContextp()->errorCount()") != 0)
    $display("checks that fired before the first reset: %0d", $c32("Verilated::threadContextp()->errorCount()"));
  $c("Verilated::threadContextp()->errorCount(0); Verilated::threadContextp()->errorLimit(1);");
`endif
endtask

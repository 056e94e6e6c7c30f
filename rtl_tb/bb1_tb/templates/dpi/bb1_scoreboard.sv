// An example scoreboard. It makes random legal stimulus, asks the C model for each result, and checks an engine with
// AXI4-Stream ports against it: with gaps and back-pressure, full, after long waits and in a long run.
// bb1_dut.svh names the engine.
`include "bb1_dut.svh"

module bb1_scoreboard;
  import bb1_pkg::*;
  import bb1_dpi_pkg::*;
  import bb1_stimulus_pkg::*;

`ifdef BB1_ID_BITS
  localparam int ID_BITS = `BB1_ID_BITS;
  localparam bit HAS_IDS = 1'b1;
`else
  localparam int ID_BITS = 1;
  localparam bit HAS_IDS = 1'b0;
`endif
  localparam int IN_BITS = (CHIP_STIMULUS_BITS + 7) / 8 * 8, OUT_BITS = (CHIP_RESULT_BITS + 7) / 8 * 8;
  localparam int FLAGS_LSB = RESULT_STACK_OVERFLOW_LSB;  // the flags are the top of the result word, if it has any
  localparam bit FIXED_STEPS = RESULT_NODES_BITS == 0;  // so no search is longer than another
  localparam int RESET_CYCLES = 4;
  localparam int MOST_DRAWS = 10_000;  // in a row, whose searches are all too long
  localparam longint CYCLES_PER_STEP = 100;  // at most, before the engine counts as stuck
  // About the products of one factorization, which a chip may take one at a time.
  localparam int FACTOR_CYCLES = CHIP_FACTORS * TREE_LEVELS * MRT_INPUTS * (TREE_LEVELS + (2 * MRT_INPUTS));
  // An engine that takes nothing for this long, with a result on offer, is full.
  localparam int SETTLE_CYCLES = 2000 + FACTOR_CYCLES;
  localparam int OTHER_STEPS = TREE_LEVELS + STIMULUS_WORDS + FACTOR_CYCLES;  // of a problem, besides its search
  localparam int CHANNELS_IN_A_ROW = 4;
  localparam int REPEATS = 256;  // of a problem with a flag and of one without, so that every context has both
  localparam int LONGEST_RUN = 66_000;  // problems, to wrap a counter of 16 bits

  typedef bit [ID_BITS-1:0] id_t;
  typedef struct packed {
    id_t id;
    int problem;
    bit [CHIP_RESULT_BITS-1:0] word;
  } pending_t;

  logic clk = 1'b0, rst_n = 1'b0;
  logic s_valid = 1'b0, s_last = 1'b0, s_ready, m_valid, m_last, m_ready = 1'b0;
  logic [IN_BITS-1:0] s_data = '0;
  logic [OUT_BITS-1:0] m_data;
  logic [ID_BITS-1:0] s_id = '0, m_id;

  `BB1_ENGINE dut (
`ifdef BB1_ID_BITS
      .s_axis_tid(s_id),
      .m_axis_tid(m_id),
`endif
      .clk_i(clk),
      .rst_ni(rst_n),
      .s_axis_tdata(s_data),
      .s_axis_tvalid(s_valid),
      .s_axis_tready(s_ready),
      .s_axis_tlast(s_last),
      .m_axis_tdata(m_data),
      .m_axis_tvalid(m_valid),
      .m_axis_tready(m_ready),
      .m_axis_tlast(m_last)
  );
`ifndef BB1_ID_BITS
  assign m_id = '0;
`endif

  bb1_model model;
  bb1_stimulus stimulus;
  pending_t pending[$];  // the oldest first
  int sent = 0, compared = 0, overtaking = 0, channels = 0, too_long = 0;
  longint unsigned nodes = 0;
  longint cycle = 0, idle = 0, patience = 0;
  bit running = 1'b0;

  // The problem that was drawn last, and the cheapest: of all, of those with a flag, and of those without.
  typedef enum int {LATEST, CHEAPEST, FLAGGED, CLEAN} kept_e;
  bb1_words_t kept_channel[4], kept_frame[4];
  bb1_outcome_t kept_outcome[4];

  longint stall = 0, blocked = 0;  // m_axis_tready stays low until no word has moved for `stall` cycles
  longint gap = 0;  // cycles to wait in the middle of the next frame

  // What the engine has been through, as seen at its ports.
  longint silence = 0, stalled = 0, longest_gap = 0, longest_idle = 0, longest_stall = 0;
  int on_channel = 0, most_on_channel = 0, since_reset = 0, most_since_reset = 0, most_in_flight = 0;
  bit in_frame = 1'b0, in_channel = 1'b0;

  function automatic void fail(string message);
    $display("FAIL: %s", message);
    $fatal(1, "the scoreboard failed");
  endfunction

  function automatic void require(bb1_status_e status);
    if (status != BB1_OK) fail({"the C model says: ", model.message});
  endfunction

  // The place in `pending` of the oldest problem with an ID, or -1.
  function automatic int place_of(logic [ID_BITS-1:0] id);
    foreach (pending[place]) if (pending[place].id === id) return place;
    return -1;
  endfunction

  function automatic string first_wrong_field(logic [CHIP_RESULT_BITS-1:0] actual, expected);
    int at = 0;
    while (actual[at] === expected[at]) at++;
    if (at < RESULT_N_LSB) return "x";
    if (at < RESULT_A_LSB) return "n";
    if (at < RESULT_NODES_LSB) return "a";
    if (at < RESULT_STACK_PEAK_LSB) return "nodes";
    if (at < RESULT_STACK_OVERFLOW_LSB) return "stack_peak";
    if (at < RESULT_BUDGET_HIT_LSB) return "stack_overflow";
    if (at < RESULT_SATURATED_LSB) return "budget_hit";
    if (at < RESULT_BITS) return "saturated";
    return "imprecise";
  endfunction

  function automatic void compare();
    logic [CHIP_RESULT_BITS-1:0] actual = m_data[CHIP_RESULT_BITS-1:0];
    int place = place_of(m_id);
    pending_t due;
    if (place < 0) begin
      fail($sformatf("a result with the ID %0d came, and no problem waits for it", m_id));
      return;
    end
    due = pending[place];
    if (actual !== due.word) begin
      fail($sformatf("problem %0d: %s differs\n  engine   %h\n  C model  %h", due.problem,
                     first_wrong_field(actual, due.word), actual, due.word));
    end
    if (m_last !== 1'b1) fail($sformatf("problem %0d: m_axis_tlast is not 1", due.problem));
    pending.delete(place);
    compared++;
    if (place != 0) overtaking++;
  endfunction

  function automatic void measure();
    if (s_valid && s_ready) begin
      if (in_frame && silence > longest_gap) longest_gap = silence;
      if (!in_frame && silence > longest_idle) longest_idle = silence;
      if (!in_frame) in_channel = MRT_ENGINE != 0 && s_data[0];
      if (s_last) on_channel = in_channel ? 0 : on_channel + 1;
      if (s_last && !in_channel && pending.size() > most_in_flight) most_in_flight = pending.size();
      if (on_channel > most_on_channel) most_on_channel = on_channel;
      in_frame = !s_last;
      silence  = 0;
    end else if (!s_valid && (in_frame || pending.size() == 0)) silence++;
    if (m_valid && m_ready) begin
      since_reset++;
      if (since_reset > most_since_reset) most_since_reset = since_reset;
      if (stalled > longest_stall) longest_stall = stalled;
      stalled = 0;
    end else if (m_valid) stalled++;
  endfunction

  // Inputs change at the falling edge, and outputs are sampled at the rising one.
  initial forever #5 clk = !clk;

  initial forever begin
    @(posedge clk);
    cycle++;
    if (running) begin
      if ($isunknown({m_valid, s_ready})) fail("m_axis_tvalid or s_axis_tready is X or Z");
      if (stalled != 0 && !m_valid) fail("m_axis_tvalid fell before m_axis_tready took the result");
      measure();
      if (m_valid && m_ready) compare();
      if (m_valid || (s_valid ? s_ready : in_frame || pending.size() == 0)) idle = 0;
      else idle++;
      if (idle > patience) fail($sformatf("no word moved for %0d cycles, with %0d results due", idle, pending.size()));
      blocked = stall != 0 && m_valid && !(s_valid && s_ready) ? blocked + 1 : 0;
      if (blocked > stall) stall = 0;
    end
    @(negedge clk) m_ready = stall == 0 && between(0, 3) != 0;
  end

  task automatic send(bb1_words_t frame, id_t id);
    bit gaps = 1'($urandom);
    foreach (frame[at]) begin
      if (at == frame.size() / 2) for (; gap != 0; gap--) @(negedge clk);
      while (gaps && between(0, 3) == 0) @(negedge clk);
      {s_valid, s_last, s_id, s_data} = {1'b1, at == frame.size() - 1, id, IN_BITS'(frame[at])};
      do @(posedge clk); while (!s_ready);
      @(negedge clk);
      {s_valid, s_last, s_id, s_data} = {1'b0, 1'($urandom), ID_BITS'($urandom), IN_BITS'({$urandom, $urandom})};
    end
  endtask

  task automatic send_problem(bb1_words_t frame, bb1_outcome_t expected);
    id_t id = HAS_IDS ? ID_BITS'($urandom) : '0;
    while (HAS_IDS && place_of(id) >= 0) @(negedge clk) id = ID_BITS'($urandom);
    pending.push_back({id, sent, expected.word[CHIP_RESULT_BITS-1:0]});
    sent++;
    nodes += expected.nodes;
    send(frame, id);
  endtask

  // A result with a = 0, or without a one with n = 0, hardly depends on its channel. Any other is better to keep.
  function automatic bit is_blank(kept_e kind);
    return (RESULT_A_BITS != 0 ? kept_outcome[kind].a : kept_outcome[kind].n) == 0;
  endfunction

  function automatic bit better(kept_e kind);
    if (kept_frame[kind].size() == 0 || is_blank(kind)) return 1'b1;
    return !is_blank(LATEST) && kept_outcome[LATEST].cycles < kept_outcome[kind].cycles;
  endfunction

  function automatic void keep_as(kept_e kind);
    kept_channel[kind] = kept_channel[LATEST];
    kept_frame[kind]   = kept_frame[LATEST];
    kept_outcome[kind] = kept_outcome[LATEST];
  endfunction

  function automatic void keep(bb1_words_t channel, bb1_words_t frame, bb1_outcome_t outcome);
    kept_e kind = (outcome.word >> FLAGS_LSB) != 0 ? FLAGGED : CLEAN;
    if (channel.size() != 0) kept_channel[LATEST] = channel;
    kept_frame[LATEST]   = frame;
    kept_outcome[LATEST] = outcome;
    if (better(kind)) keep_as(kind);
    if (better(CHEAPEST)) keep_as(CHEAPEST);
  endfunction

  // Draw until the model finds a search that is short enough. A new channel goes out with its first such problem.
  task automatic next_problem(bit new_channel);
    bb1_words_t channel, frame;
    bb1_outcome_t expected;
    bb1_status_e status;
    repeat (MOST_DRAWS) begin
      if (MRT_ENGINE == 0 || new_channel) begin
        frame = stimulus.tables();
        if (between(0, 7) != 0) require(model.derive_eigen_words(frame));
      end
      if (MRT_ENGINE != 0) begin
        if (new_channel) begin
          channel = frame;
          require(model.load_channel(channel));
        end
        // Now and then the symbols of the problem before come on another channel.
        if (new_channel && kept_frame[LATEST].size() != 0 && between(0, 3) == 0) frame = kept_frame[LATEST];
        else frame = stimulus.symbols();
      end
      status = model.search(frame, expected);
      if (status != BB1_STOPPED) begin
        require(status);
        if (channel.size() != 0) channels++;
        keep(channel, frame, expected);
        send(channel, ID_BITS'($urandom));
        send_problem(frame, expected);
        return;
      end
      too_long++;
      new_channel = 1'b1;
    end
    fail($sformatf("%0d random searches in a row had more than %0d nodes: raise +longest", MOST_DRAWS, model.longest));
  endtask

  // Symbols that come before any channel have a result of zeros, which the model knows too.
  task automatic send_bare_symbols;
    bb1_words_t frame = stimulus.symbols();
    bb1_outcome_t expected;
    require(model.search(frame, expected));
    send_problem(frame, expected);
  endtask

  task automatic reset;
    @(negedge clk) {running, rst_n} = '0;
    repeat (RESET_CYCLES) @(negedge clk);
    {running, rst_n} = '1;
    {silence, on_channel, since_reset} = '0;
    model.reset();
  endtask

  // An asynchronous reset acts on its edge. Without X it has had none at the start, so a reset and a release come first.
  task automatic power_up;
`ifdef VERILATOR
    repeat (RESET_CYCLES) @(negedge clk);
    rst_n = 1'b1;
    repeat (3 * RESET_CYCLES) @(negedge clk);
    reset();
    // A random state is no case of a `unique case`. So dpi.sh lets the run go on until here, and judges what fired.
    if ($c32("Verilated::threadContextp()->errorCount()") != 0)
      $display("checks that fired before the first reset: %0d", $c32("Verilated::threadContextp()->errorCount()"));
    $c("Verilated::threadContextp()->errorCount(0); Verilated::threadContextp()->errorLimit(1);");
`endif
  endtask

  task automatic drain;
    while (pending.size() != 0) @(negedge clk);
    stall = 0;
    repeat (200) @(negedge clk);  // no result is left over
  endtask

  // The model does not get this channel, so the next draw must bring a new one.
  task automatic send_channel_of(kept_e kind);
    send(kept_channel[kind], ID_BITS'($urandom));
  endtask

  task automatic send_kept(kept_e kind);
    send_problem(kept_frame[kind], kept_outcome[kind]);
  endtask

  // The output stalls at first, so that the problem reaches every context.
  task automatic repeat_kept(kept_e kind, int count, longint cycles);
    longint deadline = cycle + cycles;
    send_channel_of(kind);
    stall = 64'(SETTLE_CYCLES);
    for (int k = 0; k < count && cycle < deadline; k++) send_kept(kind);
    drain();
  endtask

  // Stall the output, and send `count` problems, or as many as the engine takes until the cycle `deadline`.
  task automatic stall_with(input bit bare, input int count, input longint deadline, output int taken);
    if (bare) reset();
    else send_channel_of(CHEAPEST);
    stall = 64'(SETTLE_CYCLES);
    for (taken = 0; taken < count && stall != 0 && cycle < deadline; taken++) begin
      if (bare) send_bare_symbols();
      else send_kept(CHEAPEST);
    end
  endtask

  // Offer channels to a full engine, and then at each lower level. A bank that is freed too early is overwritten.
  task automatic fill(input bit bare, input longint cycles, output bit every_level);
    longint deadline = cycle + cycles;
    int level = LONGEST_RUN, taken;
    do begin
      stall_with(bare, level, cycle + cycles, taken);
      if (level == LONGEST_RUN) every_level = stall == 0;
      if (MRT_ENGINE != 0) repeat (CHANNELS_IN_A_ROW) send(stimulus.tables(), ID_BITS'($urandom));
      next_problem(1'b1);
      drain();
      level = taken - 1;
    end while (level >= 0 && cycle < deadline);
    if (level >= 0) every_level = 1'b0;
  endtask

  // A gap in each kind of frame, an idle time and a stall. The channel is sent once, and must outlast them.
  task automatic pauses(longint cycles);
    gap = cycles;
    send_channel_of(CHEAPEST);
    gap = cycles;
    send_kept(CHEAPEST);
    drain();
    repeat (int'(cycles)) @(negedge clk);
    stall = cycles;
    repeat (most_in_flight + 1) send_kept(CHEAPEST);
    drain();
  endtask

  // Each kind of traffic may take about `cycles`. Returns what was tried.
  task automatic system_traffic(input longint cycles, pause, output string tried);
    bit every_level = 1'b0, every_bare_level = 1'b1;
    if (cycles != 0) begin
      if (MRT_ENGINE != 0) fill(1'b1, cycles, every_bare_level);
      fill(1'b0, cycles, every_level);
      if (kept_frame[FLAGGED].size() != 0) repeat_kept(FLAGGED, REPEATS, cycles);
      if (kept_frame[CLEAN].size() != 0) repeat_kept(CLEAN, REPEATS, cycles);
      repeat_kept(CHEAPEST, LONGEST_RUN, cycles);
    end
    if (pause != 0) pauses(pause);
    tried = $sformatf("tried a gap of %0d cycles in a frame, %0d idle cycles, a stall of %0d cycles;", longest_gap,
                      longest_idle, longest_stall);
    if (MRT_ENGINE != 0) tried = $sformatf("%s %0d problems on one channel,", tried, most_on_channel);
    tried = $sformatf("%s %0d problems without a reset, %0d in flight", tried, most_since_reset, most_in_flight);
    if (!every_level || !every_bare_level) tried = {tried, "; not every fill level (+traffic)"};
    if (CHIP_RESULT_BITS > FLAGS_LSB && kept_frame[FLAGGED].size() == 0) tried = {tried, "; no draw raised a flag"};
  endtask

  // Two bursts of random problems, each after a reset, and then the traffic for the faults of the system.
  task automatic run(input int problems, input longint longest, traffic, pause, output string summary);
    string tried;
    model = new(string'(bb1_profile_pkg::PROFILE));
    require(model.status());
    model.longest = FIXED_STEPS ? 0 : longest;
    stimulus = new();
    patience = 1000 + CYCLES_PER_STEP * ((4 * longest) + 64'(OTHER_STEPS));
    power_up();
    for (int burst = 0; burst < 2; burst++) begin
      reset();
      if (MRT_ENGINE != 0) send_bare_symbols();
      for (int k = 0; k < (problems + 1 - burst) / 2; k++) next_problem(k == 0 || between(0, 3) == 0);
      drain();
    end
    if (compared < problems) fail($sformatf("only %0d results were compared", compared));
    summary = $sformatf("the engine gives the C model's %0d results on random stimulus, with %0d nodes", compared, nodes);
    if (MRT_ENGINE != 0) summary = $sformatf("%s and %0d channels", summary, channels);
    if (HAS_IDS) summary = $sformatf("%s; %0d came out of order", summary, overtaking);
    if (!FIXED_STEPS) begin
      summary = $sformatf("%s; %0d draws of more than %0d nodes were left out", summary, too_long, longest);
    end
    system_traffic(traffic, pause, tried);
    summary = $sformatf("%s\n      %s", summary, tried);
    model.destroy();
  endtask
endmodule

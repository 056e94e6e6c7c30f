// An example scoreboard. It makes random legal stimulus, asks the C model for each result, and checks an engine with
// AXI4-Stream ports against it, with gaps and back-pressure. bb1_dut.svh names the engine.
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
  localparam int IN_BITS = (STIMULUS_BITS + 7) / 8 * 8, OUT_BITS = (RESULT_BITS + 7) / 8 * 8;
  localparam int RESET_CYCLES = 4;
  localparam int MOST_DRAWS = 10_000;  // in a row, whose searches are all too long
  localparam longint CYCLES_PER_STEP = 100;  // at most, before the engine counts as stuck

  typedef bit [ID_BITS-1:0] id_t;
  typedef struct packed {
    id_t id;
    int problem;
    bit [RESULT_BITS-1:0] word;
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
  longint idle = 0, patience = 0;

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

  function automatic string first_wrong_field(logic [RESULT_BITS-1:0] actual, expected);
    int at = 0;
    while (actual[at] === expected[at]) at++;
    if (at < RESULT_N_LSB) return "x";
    if (at < RESULT_A_LSB) return "n";
    if (at < RESULT_NODES_LSB) return "a";
    if (at < RESULT_STACK_PEAK_LSB) return "nodes";
    if (at < RESULT_STACK_OVERFLOW_LSB) return "stack_peak";
    if (at < RESULT_BUDGET_HIT_LSB) return "stack_overflow";
    if (at < RESULT_SATURATED_LSB) return "budget_hit";
    return "saturated";
  endfunction

  function automatic void compare();
    logic [RESULT_BITS-1:0] actual = m_data[RESULT_BITS-1:0];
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

  // Inputs change at the falling edge, and outputs are sampled at the rising one.
  initial forever #5 clk = !clk;

  initial forever begin
    @(posedge clk);
    if (rst_n) begin
      if ($isunknown({m_valid, s_ready})) fail("m_axis_tvalid or s_axis_tready is X or Z");
      if (m_valid && m_ready) compare();
      idle = m_valid && m_ready || s_valid && s_ready ? 0 : idle + 1;
      if (idle > patience) fail($sformatf("no word moved for %0d cycles, with %0d results due", idle, pending.size()));
    end
    @(negedge clk) m_ready = between(0, 3) != 0;
  end

  task automatic send(bb1_words_t frame, id_t id);
    bit gaps = 1'($urandom);
    foreach (frame[at]) begin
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
    pending.push_back({id, sent, expected.word[RESULT_BITS-1:0]});
    sent++;
    nodes += expected.nodes;
    send(frame, id);
  endtask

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
        frame = stimulus.symbols();
      end
      status = model.search(frame, expected);
      if (status != BB1_STOPPED) begin
        require(status);
        if (channel.size() != 0) channels++;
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
  task automatic reset;
    @(negedge clk) rst_n = 1'b0;
    repeat (RESET_CYCLES) @(negedge clk);
    rst_n = 1'b1;
    model.reset();
    if (MRT_ENGINE != 0) begin
      bb1_words_t frame = stimulus.symbols();
      bb1_outcome_t expected;
      require(model.search(frame, expected));
      send_problem(frame, expected);
    end
  endtask

  // Two bursts of problems, each after a reset.
  task automatic run(input int problems, input longint longest, output string summary);
    model = new(string'(bb1_profile_pkg::PROFILE));
    require(model.status());
    model.longest = longest;
    stimulus = new();
    patience = 1000 + CYCLES_PER_STEP * (4 * longest + 64'(TREE_LEVELS + STIMULUS_WORDS));
    for (int burst = 0; burst < 2; burst++) begin
      reset();
      for (int k = 0; k < (problems + 1 - burst) / 2; k++) next_problem(k == 0 || between(0, 3) == 0);
      while (pending.size() != 0) @(negedge clk);
      repeat (200) @(negedge clk);  // no result is left over
    end
    model.destroy();
    if (compared < problems) fail($sformatf("only %0d results were compared", compared));
    summary = $sformatf("the engine gives the C model's %0d results on random stimulus, with %0d nodes", compared, nodes);
    if (MRT_ENGINE != 0) summary = $sformatf("%s and %0d channels", summary, channels);
    if (HAS_IDS) summary = $sformatf("%s; %0d came out of order", summary, overtaking);
    summary = $sformatf("%s; %0d draws of more than %0d nodes were left out", summary, too_long, longest);
  endtask
endmodule

// A self-checking bench for an engine with AXI4-Stream ports. It stops at the first failure.
// A run has passed only if the bench prints a line that begins with "PASS: ", and the design reports no error.
//
//   +folder=DIR       holds the stimulus and expected files; the default is the working folder
//   +level=optimal    accept any x of the least cost; the default is exact
//   +fields=N         how many of the result's fields it drives, from x on; the default is all that the profile has
//   +timeout=CYCLES   for one vector; the default is 10000 + 64 for each of the model's nodes (512 on the real tree),
//                     or 1000000 + 1024 for each at optimal. A whole chip gets time for its factorization too
//   +longest=NODES    leave out longer directed searches; the default is none of them, or 10000 at optimal
//   +reset=CYCLES     the length of a reset; the default is 4
//   +sweep=CYCLES     about how long each sweep of resets may take; the default is 4000, and 0 leaves them out
//   +traffic=CYCLES   about how long each kind of traffic with several problems in flight may take; the default is
//                     100000, and 0 leaves it out
//   +pause=CYCLES     the length of a long gap, idle time and output stall; the default is 66000, and 0 leaves them out
//   +ordered=1        results must come in the order of their problems; by default any order will do
//   +verdict=FILE     write the PASS line there, where a design's own output cannot be taken for it
//
// For each of these ports that the engine has, define its macro: BB1_S_AXIS_TKEEP, BB1_S_AXIS_TSTRB,
// BB1_M_AXIS_TKEEP, BB1_M_AXIS_TSTRB.
//
// A cycle is 10 of the simulator's default time units, which run.sh sets to 1 ns. No file of the export has a unit of
// its own, because IEEE 1800 forbids a design in which only some have one. Nor does the bench inherit one from yours.
`resetall

module bb1_bench;
  import bb1_pkg::*;
  import bb1_set_pkg::*;

  localparam int IN_BYTES = (CHIP_STIMULUS_BITS + 7) / 8;
  localparam int OUT_BYTES = (CHIP_RESULT_BITS + 7) / 8;
  localparam logic HAS_A = RESULT_A_BITS != 0, FIXED_STEPS = RESULT_NODES_BITS == 0;
  localparam int ALL_FIELDS = 9;
  localparam int PROFILE_FIELDS = 2 + (HAS_A ? 1 : 0) + (FIXED_STEPS ? 0 : 4) + RESULT_SATURATED_BITS + CHIP_FACTORS;
  localparam int H_WORDS = CHIP_FACTORS * ANTENNAS * MRT_INPUTS;  // the end of a whole chip's channel frame
  // Ample for a factorizer that has one multiplier.
  localparam int FACTOR_PATIENCE = 16 * H_WORDS * (TREE_LEVELS + (2 * MRT_INPUTS));
  localparam int FIELD_BITS = X_BITS > 64 ? X_BITS : 64;
  localparam int LINE_BITS = CHIP_STIMULUS_BITS + CHIP_RESULT_BITS;  // holds every digit of a line of either file
  localparam int END_OF_FILE = -1, LF = 10, CR = 13;
  localparam int STANDARD_OUTPUT = 1;
  localparam int RESET_DELAY = 4;  // the edges that a registered reset may take to begin, and to end
  localparam longint NEVER = 64'd999_999_999_999_999_999, AT_RANDOM = NEVER + 1;

  logic clk = 1'b0, rst_n;
  logic s_valid = 1'b0, s_last = 1'b0, m_ready = 1'b0;
  logic [8*IN_BYTES-1:0] s_data = '0;
  wire s_ready, m_valid, m_last;
  wire [8*OUT_BYTES-1:0] m_data;
  wire [OUT_BYTES-1:0] m_keep, m_strb;

  /* verilator lint_off PINMISSING */
  bb1_engine dut (
`ifdef BB1_S_AXIS_TKEEP
      .s_axis_tkeep({IN_BYTES{1'b1}}),
`endif
`ifdef BB1_S_AXIS_TSTRB
      .s_axis_tstrb({IN_BYTES{1'b1}}),
`endif
`ifdef BB1_M_AXIS_TKEEP
      .m_axis_tkeep(m_keep),
`endif
`ifdef BB1_M_AXIS_TSTRB
      .m_axis_tstrb(m_strb),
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
  /* verilator lint_on PINMISSING */
`ifndef BB1_M_AXIS_TKEEP
  assign m_keep = '1;
`endif
`ifndef BB1_M_AXIS_TSTRB
  assign m_strb = '1;
`endif

  // Words and fields move freely between widths below, always by zero extension or by dropping zeros.
  /* verilator lint_off WIDTH */
  // slang lint_off width-trunc

  string folder, verdict, level;
  string during = "", in_flight_note = "";  // the test under way, for a failure's message
  longint fields, timeout, longest, reset_cycles, sweep_cycles, traffic_cycles, pause_cycles, ordered;
  longint latency = 0;  // cycles from the last word to the result, of the latest search
  longint factor_latency = 0;  // of a whole chip: the least latency of a channel's first vector
  int stimulus_file, expected_file;
  int index = -1, left_out = 0, unproven = 0;
  int channel = 0;  // counts those of the file. Where the engine keeps none, each vector has its own
  int first = 0;  // the word that is sent first: that of the symbols, if the engine has their channel or gets none
  logic bare = 1'b0, started = 1'b0;  // bare: the engine has no channel
  logic [31:0] noise = 32'h1;
  logic [CHIP_STIMULUS_BITS-1:0] words[CHIP_STIMULUS_WORDS];
  logic [CHIP_RESULT_BITS-1:0] expected, actual, compared_bits;
  logic ended = 1'b0;
  logic running = 1'b0, took_word = 1'b0, offered = 1'b0, took_result = 1'b0, seen_valid;

  task automatic fail(input string message);
    if (index >= 0 && index < VECTORS) $display("FAIL: vector %0d: %s%s%s", index, message, during, in_flight_note);
    else $display("FAIL: %s", message);
    ended = 1'b1;
    $fatal(1, "the bench failed");
    // Some simulators go on to the end of the time step.
    forever @(posedge clk);
  endtask

  `include "settings.svh"

  `include "words.svh"

  `include "judge.svh"

  `include "measure.svh"

  `include "stream.svh"

  `include "kept.svh"

  `include "stress.svh"

  `include "in_flight.svh"

  `include "traffic.svh"

  task automatic run_vector;
    longint ready_from, stall;
    logic sends_channel;
    sends_channel = first == 0;
    // By turns tready is always high, waits for tvalid, falls as tvalid rises, and is random. AXI allows each.
    ready_from = index / 2 % 4 == 1 ? NEVER : index / 2 % 4 == 3 ? AT_RANDOM : 0;
    stall = index / 2 % 4 == 0 ? 0 : noise[6:5] + (ready_from != AT_RANDOM);
    bare = MRT_ENGINE && !started;
    started = 1'b1;
    run_problem(index % 2, ready_from, stall);
    // A kept search is sent again with its channel, so it will wait for the factorization.
    if (!sends_channel) latency = latency + factor_latency;
    else if (CHIP_FACTORS && (factor_latency == 0 || latency < factor_latency)) factor_latency = latency;
    keep_if_short();
  endtask

  task automatic report_pass;
    int out;
    out = STANDARD_OUTPUT;
    if (verdict != "") out = $fopen(verdict, "w");
    if (out == 0) fail($sformatf("cannot write %s", verdict));
    $fwrite(out, "PASS: %0d vectors at the level %s: x", VECTORS - left_out - unproven, level);
    for (int k = 1; k < fields; k++) if (has_field(k)) $fwrite(out, ", %s", field_name(k));
    $fwrite(out, "; %0d reset tests", resets);
    if (left_out + unproven != 0) $fwrite(out, "; %0d left out", left_out + unproven);
    $fwrite(out, "\nTried: a gap of %0d cycles in a frame, %0d idle cycles, a stall of %0d cycles; ", longest_gap,
            longest_idle, longest_stall);
    if (MRT_ENGINE) $fwrite(out, "%0d problems on one channel, %0d channels and ", most_on_channel, most_channels);
    $fwrite(out, "%0d problems without a reset, %0d in flight", most_since_reset, most_in_flight);
    if (overtaking != 0) $fwrite(out, "; %0d results came out of order", overtaking);
    $fwrite(out, "\nNot shown: ");
    if (fields < ALL_FIELDS) begin
      $fwrite(out, "faults that change only %s", field_name(fields));
      for (int k = fields + 1; k < ALL_FIELDS; k++) if (has_field(k)) $fwrite(out, ", %s", field_name(k));
      $fwrite(out, "; ");
    end
    if (CHANNEL_VECTORS == VECTORS) $fwrite(out, "corner cases, since the set has no directed vectors; ");
    else if (FAULT_RULES == 0 && !CHIP_FACTORS)
      $fwrite(out, "rare faults, since an earlier release made the set (bb1 vectors); ");
    if (MISSING_ROUTES != 0) $fwrite(out, "%0d routes from a level to a bit of x; ", MISSING_ROUTES);
    if (left_out != 0) $fwrite(out, "directed searches of more than %0d nodes (+longest); ", longest);
    if (unproven != 0) $fwrite(out, "searches that saturate, which have no proven optimum (+level); ");
    if (MRT_ENGINE && traffic_cycles == 0) $fwrite(out, "a new channel during a search; ");
    if (traffic_cycles == 0) $fwrite(out, "a full engine (+traffic); ");
    else if (cut_short) $fwrite(out, "every fill level, and every flag in every context (+traffic); ");
    if (most_in_flight > 1 && !ordered) $fwrite(out, "the order of results (+ordered); ");
    if (resets == 0) $fwrite(out, "resets (+sweep); ");
    else if (sampled) $fwrite(out, "a reset in every cycle (+sweep); ");
    if (resets != 0 && reset_cycles > 1) $fwrite(out, "resets of under %0d cycles (+reset); ", reset_cycles);
`ifndef BB1_M_AXIS_TKEEP
    // run.sh, which asks for a verdict file, has looked for the port.
    if (verdict == "") $fwrite(out, "m_axis_tkeep, if the engine has one (BB1_M_AXIS_TKEEP); ");
`endif
    $fwrite(out, "traces and cycle counts. ");
    if (CHIP_FACTORS) $fwrite(out, "The sets of `--set factor=host` and `--block factor` test each half in depth.\n");
    else $fwrite(out, "`bb1 check SET --coverage` lists the faults that the set catches.\n");
    if (out != STANDARD_OUTPUT) $fclose(out);
  endtask

  initial begin
    logic [LINE_BITS-1:0] word;
    read_settings();
    if (VECTORS < 1) fail("there are no vectors");
    open_file("stimulus", stimulus_file);
    open_file("expected", expected_file);
    power_up();

    for (index = 0; index < VECTORS; index++) begin
      read_problem();
      read_word(expected_file, "expected", CHIP_RESULT_BITS, word);
      expected = word;
      if (level == "optimal" && field(expected, 7) != 0) unproven++;
      else if (index >= CHANNEL_VECTORS && nodes_of(expected) > longest) left_out++;
      else run_vector();
    end

    if ($fgetc(stimulus_file) != END_OF_FILE || $fgetc(expected_file) != END_OF_FILE)
      fail($sformatf("stimulus%s or expected%s goes on after the last vector", SUFFIX, SUFFIX));
    if (unproven == VECTORS) fail("every search saturates, so no least cost is known: use the level exact");
    if (left_out + unproven == VECTORS) fail("+longest leaves out every vector");
    expect_silence();
    test_back_pressure();
    if (MRT_ENGINE) test_unused_channels();
    if (sweep_cycles != 0) test_resets();
    test_traffic();
    expect_silence();
    report_pass();
    ended = 1'b1;
    $finish;
  end

  // A design may call $finish. Without a verdict file, a flow has only the exit status to go by.
  final if (!ended && verdict == "") $fatal(1, "the bench did not finish");
  // slang lint_on width-trunc
  /* verilator lint_on WIDTH */
endmodule

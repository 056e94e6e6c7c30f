// The BB-1 real-time engine: K-best with one beta for each channel, as a chain of stages. It takes a symbol
// vector in every CYCLES cycles, and gives its result a fixed time later. See docs/engines.md.
module bb1_realtime
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  import bb1_rt_pkg::*;
#(
    parameter int CYCLES = DEFAULT_CYCLES  // for each vector: 1 to TREE_LEVELS
) (
    input logic clk_i,
    input logic rst_ni, // synchronous

    input  logic [STREAM_VECTOR_BITS-1:0] s_axis_tdata,
    input  logic                          s_axis_tuser,   // the next channel starts with this vector
    input  logic                          s_axis_tvalid,
    output logic                          s_axis_tready,

    input  logic [STREAM_IN_BITS-1:0] s_axis_channel_tdata,
    input  logic                      s_axis_channel_tvalid,
    output logic                      s_axis_channel_tready,

    output logic [STREAM_OUT_BITS-1:0] m_axis_tdata,
    output logic                       m_axis_tvalid,
    input  logic                       m_axis_tready
);
  // Icarus 11 has no $error at elaboration, but every tool stops at a module that does not exist.
  if (SETTING_BETA == 0) begin : g_refuse_beta
    bb1_realtime_needs_one_beta_for_each_channel u_refuse ();
  end
  if (K_BEST != SURVIVORS) begin : g_refuse_k
    bb1_realtime_needs_k_best_from_1_to_8 u_refuse ();
  end
  if (MRT_ENGINE == 0) begin : g_refuse_mrt
    bb1_realtime_needs_mrt_in_the_engine u_refuse ();
  end
  if ((CYCLES < 1) || (CYCLES > LEVELS)) begin : g_refuse_cycles
    bb1_realtime_needs_cycles_from_1_to_the_levels u_refuse ();
  end

  localparam int PASSES = (CYCLES < 1) ? 1 : CYCLES;  // through each stage
  localparam int STAGES = (LEVELS + PASSES - 1) / PASSES;
  localparam int STAGE_BITS = counter_bits(STAGES);
  localparam int PASS_BITS = counter_bits(PASSES);
  localparam int WRITE_BITS = 3 + STAGE_BITS + PASS_BITS + COLUMN_BITS + DATA_BITS;

  // The timetable. An adder tree has spare layers where a pass must be longer, or v must not be early.
  localparam int PASS_CYCLES = pass_cycles(PASSES);
  localparam int ROW_LAYERS = PASS_CYCLES - PASS_CYCLES_BESIDE_TREE;
  localparam int MRT_LAYERS_TO_WAIT = ROW_LAYERS + 1 - MRT_CYCLES_BESIDE_TREE;
  localparam int MRT_LAYERS = ($clog2(MRT_TERMS) > MRT_LAYERS_TO_WAIT) ? $clog2(MRT_TERMS) : MRT_LAYERS_TO_WAIT;
  localparam int LEAD = 1 + MRT_CYCLES_BESIDE_TREE + MRT_LAYERS - ROW_LAYERS;
  localparam int HOLD_CYCLES = ((PASSES - 1) * PASS_CYCLES) + LEAD + ROW_LAYERS;
  localparam int SEARCH_CYCLES = 1 + LEAD + (LEVELS * PASS_CYCLES);  // from `taken` to the last survivors
  localparam int QUEUE_BITS = $clog2(((SEARCH_CYCLES + 8) / PASSES) + 5);  // so that it never slows the input

  // The inputs

  logic [VECTOR_BITS-1:0] s;
  logic [PASS_BITS-1:0] pass, pass_q;
  logic [WRITE_BITS-1:0] write;
  logic taken, bank, bank_q, has_channel, last_word;

  bb1_rt_admit #(
      .CYCLES(PASSES),
      .PASS_BITS(PASS_BITS),
      .PASS_STEP(inverse(PASS_CYCLES, PASSES)),
      .QUEUE_BITS(QUEUE_BITS),
      .HOLD_CYCLES(HOLD_CYCLES)
  ) u_admit (
      .clk_i,
      .rst_ni,
      .vector_valid_i(s_axis_tvalid),
      .new_channel_i(s_axis_tuser),
      .vector_ready_o(s_axis_tready),
      .word_valid_i(s_axis_channel_tvalid),
      .last_word_i(last_word),
      .word_ready_o(s_axis_channel_tready),
      .result_taken_i(m_axis_tvalid && m_axis_tready),
      .taken_o(taken),
      .pass_o(pass),
      .bank_o(bank),
      .has_channel_o(has_channel)
  );

  bb1_rt_loader #(
      .CYCLES(PASSES),
      .STAGE_BITS(STAGE_BITS),
      .PASS_BITS(PASS_BITS)
  ) u_loader (
      .clk_i,
      .rst_ni,
      .valid_i(s_axis_channel_tvalid && s_axis_channel_tready),
      .word_i(s_axis_channel_tdata[STIMULUS_BITS-1:0]),
      .bank_i(!bank),
      .last_o(last_word),
      .write_o(write)
  );

  // A vector reaches the first stage two cycles after its handshake, as a word of the channel does.
  bb1_delay #(.BITS(VECTOR_BITS), .CYCLES(2)) u_s (.clk_i, .word_i(s_axis_tdata[VECTOR_BITS-1:0]), .word_o(s));
  always_ff @(posedge clk_i) {pass_q, bank_q} <= {pass, bank};

  // The chain. Writes travel down it at the speed of the vectors, so every stage sees both in the order of
  // their handshakes, and no channel has to wait for the chain to drain.

  for (genvar k = 0; k < STAGES; k++) begin : g_stage
    logic [WRITE_BITS-1:0] write_in;
    logic [PASS_BITS-1:0] pass_in;
    logic [VECTOR_BITS-1:0] s_in, s_out;
    logic [SURVIVORS*X_BITS-1:0] paths_in, paths_out;
    logic [SURVIVORS*N_BITS-1:0] n_in, n_out;
    logic bank_in, bank_out, saturated_in, saturated_out;

    if (k == 0) begin : g_root
      assign {write_in, pass_in, s_in, bank_in} = {write, pass_q, s, bank_q};
      assign {paths_in, n_in, saturated_in} = '0;
    end else begin : g_below
      bb1_rt_delay #(.BITS(WRITE_BITS + PASS_BITS), .CYCLES(PASSES * PASS_CYCLES)) u_beside (
          .clk_i,
          .rst_ni,
          .word_i({g_stage[k-1].write_in, g_stage[k-1].pass_in}),
          .word_o({write_in, pass_in})
      );
      assign s_in = g_stage[k-1].s_out;
      assign bank_in = g_stage[k-1].bank_out;
      assign paths_in = g_stage[k-1].paths_out;
      assign n_in = g_stage[k-1].n_out;
      assign saturated_in = g_stage[k-1].saturated_out;
    end

    bb1_rt_stage #(
        .STAGE(k),
        .CYCLES(PASSES),
        .PASS_CYCLES(PASS_CYCLES),
        .ROW_LAYERS(ROW_LAYERS),
        .MRT_LAYERS(MRT_LAYERS),
        .LEAD(LEAD),
        .STAGE_BITS(STAGE_BITS),
        .PASS_BITS(PASS_BITS)
    ) u_stage (
        .clk_i,
        .rst_ni,
        .write_i(write_in),
        .pass_i(pass_in),
        .s_i(s_in),
        .bank_i(bank_in),
        .s_o(s_out),
        .bank_o(bank_out),
        .paths_i(paths_in),
        .n_i(n_in),
        .saturated_i(saturated_in),
        .paths_o(paths_out),
        .n_o(n_out),
        .saturated_o(saturated_out)
    );
  end

  // The output. The last stage may have fewer levels than passes: its first survivor is read when it is a leaf.

  localparam int AGE_BITS = $clog2(SEARCH_CYCLES + 1);

  logic [SEARCH_CYCLES:0] taken_q;
  logic [AGE_BITS-1:0] age_q;  // of the first channel, until its first vector is through
  logic [RESULT_BITS-1:0] leaf, result_q, result;
  logic leaf_has_channel_q, unused;

  assign leaf = RESULT_BITS'({
    g_stage[STAGES-1].saturated_out, g_stage[STAGES-1].n_out[N_BITS-1:0], g_stage[STAGES-1].paths_out[X_BITS-1:0]
  });

  always_ff @(posedge clk_i) begin
    taken_q <= {taken_q[SEARCH_CYCLES-1:0], taken};
    if (has_channel && !leaf_has_channel_q) age_q <= age_q + 1'b1;
    if (age_q == AGE_BITS'(SEARCH_CYCLES - 1)) leaf_has_channel_q <= 1'b1;
    result_q <= leaf_has_channel_q ? leaf : '0;  // which is the result on a channel of zeros

    if (!rst_ni) {taken_q, age_q, leaf_has_channel_q} <= '0;
  end

  bb1_rt_queue #(.BITS(RESULT_BITS), .ADDRESS_BITS(QUEUE_BITS)) u_queue (
      .clk_i,
      .rst_ni,
      .valid_i(taken_q[SEARCH_CYCLES]),
      .word_i (result_q),
      .valid_o(m_axis_tvalid),
      .word_o (result),
      .ready_i(m_axis_tready)
  );

  assign m_axis_tdata = STREAM_OUT_BITS'(result);
  assign unused = ^{
    s_axis_tdata,
    s_axis_channel_tdata,
    g_stage[STAGES-1].s_out,
    g_stage[STAGES-1].bank_out,
    g_stage[STAGES-1].paths_out,
    g_stage[STAGES-1].n_out
  };
endmodule

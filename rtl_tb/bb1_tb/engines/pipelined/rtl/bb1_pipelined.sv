// The BB-1 pipelined engine: the real tree of docs/datapath.md, at one step in each cycle of each lane.
// Results leave as they are found, each with the ID of its problem. See docs/engines.md.
module bb1_pipelined
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  import bb1_pipe_pkg::*;
#(
    parameter int LANES   = 4,
    parameter int ID_BITS = 8
) (
    input logic clk_i,
    input logic rst_ni, // synchronous

    input  logic [STREAM_IN_BITS-1:0] s_axis_tdata,
    input  logic [       ID_BITS-1:0] s_axis_tid,
    input  logic                      s_axis_tvalid,
    output logic                      s_axis_tready,
    input  logic                      s_axis_tlast,   // ignored: the engine counts words

    output logic [STREAM_OUT_BITS-1:0] m_axis_tdata,
    output logic [        ID_BITS-1:0] m_axis_tid,
    output logic                       m_axis_tvalid,
    input  logic                       m_axis_tready,
    output logic                       m_axis_tlast,

    output logic [           LANES-1:0] trace_valid_o,
    output logic [   LANES*ID_BITS-1:0] trace_id_o,
    output logic [LANES*TRACE_BITS-1:0] trace_word_o
);
  // Icarus 11 has no $error at elaboration, but every tool stops at a module that does not exist.
  if (K_BEST != 0) begin : g_refuse
    bb1_pipelined_does_not_implement_k_best u_refuse ();
  end
  if (TREE_CODE_BITS != 1) begin : g_refuse_tree
    bb1_pipelined_does_not_implement_the_complex_tree u_refuse ();
  end

  localparam int TAGGED_BITS = ID_BITS + RESULT_BITS;

  // From the input to the loader
  logic loader_ready, begins, new_r_valid, new_v_valid, new_start;
  logic [ID_BITS-1:0] new_id;
  logic [R_BITS-1:0] new_r;
  logic [V_BITS-1:0] new_v;

  // From the loader to the lanes
  logic [LANES-1:0] vacant, select;
  logic r_valid, row_end, v_valid, start, filled;
  logic [ID_BITS-1:0] id;
  logic [R_BITS-1:0] r;
  logic [V_BITS-1:0] v;
  logic [LEVEL_BITS-1:0] row, level;
  logic [2*ROW_BITS-1:0] totals;
  logic [REST_BITS-1:0] rest;

  // To the output: a result from each lane, and then the zeros for symbols that have no channel
  logic [LANES:0] result_valid, result_taken;
  logic [(LANES+1)*TAGGED_BITS-1:0] results;
  logic [RESULT_BITS-1:0] result;
  logic unused;

  if (MRT_ENGINE != 0) begin : g_frames
    bb1_pipe_frames #(.ID_BITS(ID_BITS)) u_input (
        .clk_i,
        .rst_ni,
        .valid_i(s_axis_tvalid),
        .word_i(s_axis_tdata[STIMULUS_BITS-1:0]),
        .id_i(s_axis_tid),
        .ready_o(s_axis_tready),
        .id_o(new_id),
        .orphan_o(result_valid[LANES]),
        .orphan_taken_i(result_taken[LANES]),
        .loader_ready_i(loader_ready),
        .filled_i(filled),
        .begin_o(begins),
        .r_valid_o(new_r_valid),
        .r_o(new_r),
        .v_valid_o(new_v_valid),
        .v_o(new_v)
    );
    assign new_start = new_v[V_BITS-1];
    assign results[LANES*TAGGED_BITS+:TAGGED_BITS] = {new_id, {RESULT_BITS{1'b0}}};
  end else begin : g_problems
    bb1_pipe_problems u_input (
        .clk_i,
        .rst_ni,
        .valid_i(s_axis_tvalid),
        .word_i(s_axis_tdata[STIMULUS_BITS-1:0]),
        .ready_o(s_axis_tready),
        .loader_ready_i(loader_ready),
        .begin_o(begins),
        .r_valid_o(new_r_valid),
        .r_o(new_r),
        .v_valid_o(new_v_valid),
        .v_o(new_v),
        .start_o(new_start)
    );
    assign new_id = s_axis_tid;
    assign result_valid[LANES] = 1'b0;
    assign results[LANES*TAGGED_BITS+:TAGGED_BITS] = '0;
  end

  bb1_pipe_loader #(
      .LANES  (LANES),
      .ID_BITS(ID_BITS)
  ) u_loader (
      .clk_i,
      .rst_ni,
      .ready_o(loader_ready),
      .begin_i(begins),
      .id_i(new_id),
      .r_valid_i(new_r_valid),
      .r_i(new_r),
      .v_valid_i(new_v_valid),
      .v_i(new_v),
      .start_i(new_start),
      .vacant_i(vacant),
      .select_o(select),
      .r_valid_o(r_valid),
      .r_o(r),
      .row_end_o(row_end),
      .row_o(row),
      .totals_o(totals),
      .v_valid_o(v_valid),
      .level_o(level),
      .v_o(v),
      .start_o(start),
      .rest_o(rest),
      .filled_o(filled),
      .id_o(id)
  );

  for (genvar k = 0; k < LANES; k++) begin : g_lane
    bb1_pipe_lane #(.ID_BITS(ID_BITS)) u_lane (
        .clk_i,
        .rst_ni,
        .vacant_o(vacant[k]),
        .select_i(select[k]),
        .r_valid_i(r_valid),
        .r_i(r),
        .row_end_i(row_end),
        .row_i(row),
        .totals_i(totals),
        .v_valid_i(v_valid),
        .level_i(level),
        .v_i(v),
        .start_i(start),
        .rest_i(rest),
        .filled_i(filled),
        .id_i(id),
        .result_valid_o(result_valid[k]),
        .result_id_o(results[k*TAGGED_BITS+RESULT_BITS+:ID_BITS]),
        .result_word_o(results[k*TAGGED_BITS+:RESULT_BITS]),
        .result_taken_i(result_taken[k]),
        .trace_valid_o(trace_valid_o[k]),
        .trace_id_o(trace_id_o[k*ID_BITS+:ID_BITS]),
        .trace_word_o(trace_word_o[k*TRACE_BITS+:TRACE_BITS])
    );
  end

  bb1_pipe_collector #(
      .SOURCES(LANES + 1),
      .BITS(TAGGED_BITS)
  ) u_output (
      .clk_i,
      .rst_ni,
      .valid_i(result_valid),
      .words_i(results),
      .taken_o(result_taken),
      .valid_o(m_axis_tvalid),
      .word_o ({m_axis_tid, result}),
      .ready_i(m_axis_tready)
  );

  assign m_axis_tdata = STREAM_OUT_BITS'(result);
  assign m_axis_tlast = 1'b1;
  assign unused = ^{s_axis_tdata, s_axis_tlast, result_taken};
endmodule

// The whole BB-1 pipelined chip: H and s in, and x out in antenna order. Results leave as they are found, each
// with the ID of its vector. It factors the next channel while it searches on earlier ones.
module bb1_pipelined_chip
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  import bb1_chip_pkg::*;
#(
    parameter int LANES     = 4,
    parameter int ID_BITS   = 8,
    parameter int BANK_BITS = 5   // up to 2^BANK_BITS channels may have searches in flight
) (
    input logic clk_i,
    input logic rst_ni, // synchronous

    input  logic [PADDED_SYMBOLS_BITS-1:0] s_axis_tdata,
    input  logic                           s_axis_tuser,   // the next channel starts with this vector
    input  logic [            ID_BITS-1:0] s_axis_tid,
    input  logic                           s_axis_tvalid,
    output logic                           s_axis_tready,

    input  logic [PADDED_CHANNEL_BITS-1:0] s_axis_channel_tdata,
    input  logic                           s_axis_channel_tvalid,
    output logic                           s_axis_channel_tready,

    output logic [PADDED_RESULT_BITS-1:0] m_axis_tdata,
    output logic [           ID_BITS-1:0] m_axis_tid,
    output logic                          m_axis_tvalid,
    input  logic                          m_axis_tready,

    output logic [           LANES-1:0] trace_valid_o,
    output logic [   LANES*ID_BITS-1:0] trace_id_o,
    output logic [LANES*TRACE_BITS-1:0] trace_word_o,

    output logic                        step_valid_o,
    output logic [FACTOR_STEP_BITS-1:0] step_word_o
);
  // The search's ID is {bank, the chip's ID}, so each result names the order that it needs.
  localparam int TAG_BITS = BANK_BITS + ID_BITS;
  // A lane holds a search in each stage, and a result. The search's input and its output hold one more each.
  localparam int OWED_BITS = $clog2((LANES * (bb1_pipe_pkg::STAGES + 1)) + 2 + 1);

  logic [PADDED_FACTORS_BITS-1:0] factors;
  logic [STIMULUS_BITS-1:0] channel, word;
  logic [STREAM_OUT_BITS-1:0] found;
  logic [CHIP_RESULT_BITS-1:0] result;
  logic [ID_BITS-1:0] id, found_id;
  logic [BANK_BITS-1:0] bank, found_bank;
  logic [(1<<BANK_BITS)-1:0] idle;
  logic [LANES*TAG_BITS-1:0] trace_tags;
  logic factors_valid, factors_ready, factors_last, channel_valid, channel_ready, channel_last;
  logic word_valid, word_ready, found_valid, found_ready, found_last, unused;

  bb1_factorizer u_factorizer (
      .clk_i,
      .rst_ni,
      .s_axis_tdata(s_axis_channel_tdata),
      .s_axis_tvalid(s_axis_channel_tvalid),
      .s_axis_tready(s_axis_channel_tready),
      .s_axis_tlast(1'b0),
      .m_axis_tdata(factors),
      .m_axis_tvalid(factors_valid),
      .m_axis_tready(factors_ready),
      .m_axis_tlast(factors_last),
      .step_valid_o,
      .step_word_o
  );

  bb1_chip_merge #(.ID_BITS(ID_BITS)) u_merge (
      .clk_i,
      .rst_ni,
      .vector_valid_i(s_axis_tvalid),
      .vector_i(s_axis_tdata[SYMBOLS_BITS-1:0]),
      .id_i(s_axis_tid),
      .new_channel_i(s_axis_tuser),
      .vector_ready_o(s_axis_tready),
      .channel_valid_i(channel_valid),
      .channel_i(channel),
      .channel_last_i(channel_last),
      .channel_ready_o(channel_ready),
      .valid_o(word_valid),
      .word_o(word),
      .id_o(id),
      .ready_i(word_ready)
  );

  bb1_pipelined #(
      .LANES  (LANES),
      .ID_BITS(TAG_BITS)
  ) u_search (
      .clk_i,
      .rst_ni,
      .s_axis_tdata(STREAM_IN_BITS'(word)),
      .s_axis_tid({bank, id}),  // it reads this with the last symbol
      .s_axis_tvalid(word_valid),
      .s_axis_tready(word_ready),
      .s_axis_tlast(1'b0),
      .m_axis_tdata(found),
      .m_axis_tid({found_bank, found_id}),
      .m_axis_tvalid(found_valid),
      .m_axis_tready(found_ready),
      .m_axis_tlast(found_last),
      .trace_valid_o,
      .trace_id_o(trace_tags),
      .trace_word_o
  );

  // A result takes a cycle for each bit of x, which is far less than the search takes to load a vector.
  bb1_chip_glue #(
      .BANK_BITS(BANK_BITS),
      .OWED_BITS(OWED_BITS),
      .PASS_BITS(LEVEL_BITS),
      .ID_BITS  (ID_BITS)
  ) u_glue (
      .clk_i,
      .rst_ni,
      .factors_valid_i(factors_valid),
      .factors_i(factors[FACTOR_OUT_BITS-1:0]),
      .factors_last_i(factors_last),
      .factors_ready_o(factors_ready),
      .channel_valid_o(channel_valid),
      .channel_o(channel),
      .channel_last_o(channel_last),
      .channel_ready_i(channel_ready),
      .enters_i(s_axis_tvalid && s_axis_tready),
      .new_channel_i(s_axis_tuser),
      .bank_o(bank),
      .idle_o(idle),
      .found_valid_i(found_valid),
      .found_i(found[RESULT_BITS-1:0]),
      .found_id_i(found_id),
      .found_bank_i(found_bank),
      .found_ready_o(found_ready),
      .result_valid_o(m_axis_tvalid),
      .result_o(result),
      .result_id_o(m_axis_tid),
      .result_ready_i(m_axis_tready)
  );

  for (genvar k = 0; k < LANES; k++) begin : g_lane
    assign trace_id_o[k*ID_BITS+:ID_BITS] = trace_tags[k*TAG_BITS+:ID_BITS];
  end

  assign m_axis_tdata = PADDED_RESULT_BITS'(result);
  assign unused = ^{s_axis_tdata, factors, found, found_last, idle, trace_tags};
endmodule

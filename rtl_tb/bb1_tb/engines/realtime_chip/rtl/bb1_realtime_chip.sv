// The whole BB-1 real-time chip: H and s in, and x out in antenna order. It takes a symbol vector in every
// CYCLES cycles and gives its result a fixed time later, while it factors the next channel.
module bb1_realtime_chip
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  import bb1_chip_pkg::*;
#(
    parameter int CYCLES = bb1_rt_pkg::DEFAULT_CYCLES  // for each vector: 1 to TREE_LEVELS
) (
    input logic clk_i,
    input logic rst_ni, // synchronous

    input  logic [PADDED_SYMBOLS_BITS-1:0] s_axis_tdata,
    input  logic                           s_axis_tuser,   // the next channel starts with this vector
    input  logic                           s_axis_tvalid,
    output logic                           s_axis_tready,

    input  logic [PADDED_CHANNEL_BITS-1:0] s_axis_channel_tdata,
    input  logic                           s_axis_channel_tvalid,
    output logic                           s_axis_channel_tready,

    output logic [PADDED_RESULT_BITS-1:0] m_axis_tdata,
    output logic                          m_axis_tvalid,
    input  logic                          m_axis_tready,

    output logic                        step_valid_o,
    output logic [FACTOR_STEP_BITS-1:0] step_word_o
);
  import bb1_rt_pkg::pass_cycles;

  // Reordering takes fewer cycles than a vector does, so the results that a stall has held up catch up.
  localparam int PASS_BITS = (CYCLES > 1) ? ($clog2(CYCLES) - 1) : 0;
  // At least the search's QUEUE_BITS: all that it does beside the levels takes less than three passes.
  localparam int SLOT_CYCLES = (CYCLES < 1) ? 1 : CYCLES;  // the search refuses less
  localparam int OWED_BITS = $clog2((((TREE_LEVELS + 3) * pass_cycles(SLOT_CYCLES)) / SLOT_CYCLES) + 5);

  logic [PADDED_FACTORS_BITS-1:0] factors;
  logic [STIMULUS_BITS-1:0] channel;
  logic [STREAM_OUT_BITS-1:0] found;
  logic [CHIP_RESULT_BITS-1:0] result;
  logic [1:0] idle;
  logic factors_valid, factors_ready, factors_last, channel_valid, channel_ready, channel_last;
  logic found_valid, found_ready, bank, found_bank, result_id, unused;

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

  bb1_realtime #(.CYCLES(CYCLES)) u_search (
      .clk_i,
      .rst_ni,
      .s_axis_tdata,
      .s_axis_tuser,
      .s_axis_tvalid,
      .s_axis_tready,
      .s_axis_channel_tdata(STREAM_IN_BITS'(channel)),
      .s_axis_channel_tvalid(channel_valid),
      .s_axis_channel_tready(channel_ready),
      .m_axis_tdata(found),
      .m_axis_tvalid(found_valid),
      .m_axis_tready(found_ready)
  );

  // Results keep their order, so those of the channel before come first.
  assign found_bank = idle[!bank] ? bank : !bank;

  bb1_chip_glue #(
      .BANK_BITS(1),
      .OWED_BITS(OWED_BITS),
      .PASS_BITS(PASS_BITS)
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
      .found_id_i(1'b0),
      .found_bank_i(found_bank),
      .found_ready_o(found_ready),
      .result_valid_o(m_axis_tvalid),
      .result_o(result),
      .result_id_o(result_id),
      .result_ready_i(m_axis_tready)
  );

  assign m_axis_tdata = PADDED_RESULT_BITS'(result);
  assign unused = ^{factors, found, channel_last, result_id};
endmodule

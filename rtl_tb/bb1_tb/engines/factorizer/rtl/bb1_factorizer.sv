// The factorizer: from a channel's H, d and gain to the search's channel frame, the order and the flag.
// It follows bb1.spec.factor, and its time does not depend on the data. It works on one channel at a time:
// the input is ready after a reset, and again in the cycle after a frame's last word has left.
module bb1_factorizer
  import bb1_pkg::*;
  import bb1_factor_pkg::*;
(
    input logic clk_i,
    input logic rst_ni, // synchronous

    input  logic [CHANNEL_DATA_BITS-1:0] s_axis_tdata,
    input  logic                         s_axis_tvalid,
    output logic                         s_axis_tready,
    input  logic                         s_axis_tlast,   // not read: the words are counted

    output logic [FRAME_DATA_BITS-1:0] m_axis_tdata,
    output logic                       m_axis_tvalid,
    input  logic                       m_axis_tready,
    output logic                       m_axis_tlast,

    output logic                        step_valid_o,
    output logic [FACTOR_STEP_BITS-1:0] step_word_o
);
  // Icarus 11 has no $error at elaboration, but every tool stops at a module that does not exist.
  if (CHIP_FACTORS == 0) begin : g_refuse
    bb1_factorizer_needs_factor_in_the_engine u_refuse ();
  end else begin : g_factorizer
    logic [FACTOR_OUT_BITS-1:0] word, out_word;
    logic [FACTOR_COLUMN_BITS-1:0] antenna;
    logic [ROWS*FACTOR_H_BITS-1:0] h;
    logic [FACTOR_D_BITS-1:0] d;
    logic [FACTOR_GAIN_BITS-1:0] gain;
    logic h_valid, loaded, room, reserve, word_valid, word_last, unused;

    assign m_axis_tdata = FRAME_DATA_BITS'(out_word);
    assign unused = ^{s_axis_tdata, s_axis_tlast};

    bb1_factor_loader u_loader (
        .clk_i,
        .rst_ni,
        .valid_i(s_axis_tvalid),
        .word_i(s_axis_tdata[CHIP_STIMULUS_BITS-1:0]),
        .ready_o(s_axis_tready),
        .open_i(m_axis_tvalid && m_axis_tready && m_axis_tlast),
        .d_o(d),
        .gain_o(gain),
        .h_valid_o(h_valid),
        .antenna_o(antenna),
        .h_o(h),
        .done_o(loaded)
    );

    bb1_factor_core u_core (
        .clk_i,
        .rst_ni,
        .h_valid_i(h_valid),
        .antenna_i(antenna),
        .h_i(h),
        .d_i(d),
        .gain_i(gain),
        .loaded_i(loaded),
        .step_valid_o,
        .step_word_o,
        .room_i(room),
        .reserve_o(reserve),
        .valid_o(word_valid),
        .last_o(word_last),
        .word_o(word)
    );

    bb1_factor_queue #(.BITS(1 + FACTOR_OUT_BITS)) u_queue (
        .clk_i,
        .rst_ni,
        .room_o(room),
        .reserve_i(reserve),
        .valid_i(word_valid),
        .word_i({word_last, word}),
        .valid_o(m_axis_tvalid),
        .word_o({m_axis_tlast, out_word}),
        .ready_i(m_axis_tready)
    );
  end
endmodule

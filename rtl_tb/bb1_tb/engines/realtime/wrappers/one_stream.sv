// The real-time engine under the name and with the one stream of frames that bb1_bench.sv drives.
module bb1_engine
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  import bb1_rt_pkg::*;
#(
    parameter int CYCLES = DEFAULT_CYCLES
) (
    input  logic                       clk_i,
    input  logic                       rst_ni,
    input  logic [ STREAM_IN_BITS-1:0] s_axis_tdata,
    input  logic                       s_axis_tvalid,
    output logic                       s_axis_tready,
    input  logic                       s_axis_tlast,   // ignored: the words are counted
    output logic [STREAM_OUT_BITS-1:0] m_axis_tdata,
    output logic                       m_axis_tvalid,
    input  logic                       m_axis_tready,
    output logic                       m_axis_tlast
);
  logic [VECTOR_BITS-1:0] symbols;
  logic [STREAM_IN_BITS-1:0] channel;
  logic vector_valid, vector_ready, new_channel, channel_valid, channel_ready, found_valid, found_ready, unused;

  bb1_one_stream #(
      .WORD_BITS(STREAM_IN_BITS),
      .CHANNEL_WORDS(MRT_CHANNEL_WORDS)
  ) u_frames (
      .clk_i,
      .rst_ni,
      .valid_i(s_axis_tvalid),
      .word_i(s_axis_tdata),
      .ready_o(s_axis_tready),
      .result_valid_o(m_axis_tvalid),
      .result_ready_i(m_axis_tready),
      .vector_valid_o(vector_valid),
      .vector_o(symbols),
      .new_channel_o(new_channel),
      .vector_ready_i(vector_ready),
      .channel_valid_o(channel_valid),
      .channel_o(channel),
      .channel_ready_i(channel_ready),
      .found_valid_i(found_valid),
      .found_ready_o(found_ready)
  );

  bb1_realtime #(.CYCLES(CYCLES)) u_engine (
      .clk_i,
      .rst_ni,
      .s_axis_tdata(STREAM_VECTOR_BITS'(symbols)),
      .s_axis_tuser(new_channel),
      .s_axis_tvalid(vector_valid),
      .s_axis_tready(vector_ready),
      .s_axis_channel_tdata(channel),
      .s_axis_channel_tvalid(channel_valid),
      .s_axis_channel_tready(channel_ready),
      .m_axis_tdata,
      .m_axis_tvalid(found_valid),
      .m_axis_tready(found_ready)
  );

  assign m_axis_tlast = 1'b1;
  assign unused = s_axis_tlast;
endmodule

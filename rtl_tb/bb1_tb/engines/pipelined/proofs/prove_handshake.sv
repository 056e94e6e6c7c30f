// The whole engine's output, for any input.
module prove_handshake
  import bb1_base_pkg::*;
(
    input logic clk_i, rst_ni, s_axis_tvalid, s_axis_tlast, m_axis_tready,
    input logic [STREAM_IN_BITS-1:0] s_axis_tdata,
    input logic [7:0] s_axis_tid
);
  logic [STREAM_OUT_BITS-1:0] m_axis_tdata;
  logic [7:0] m_axis_tid;
  logic s_axis_tready, m_axis_tvalid, m_axis_tlast;

  bb1_pipelined u_engine (.trace_valid_o(), .trace_id_o(), .trace_word_o(), .*);
  bb1_stream_rules #(.BITS(STREAM_OUT_BITS + 9)) u_output (
      .clk_i,
      .rst_ni,
      .valid_i(m_axis_tvalid),
      .ready_i(m_axis_tready),
      .word_i ({m_axis_tlast, m_axis_tid, m_axis_tdata})
  );
endmodule

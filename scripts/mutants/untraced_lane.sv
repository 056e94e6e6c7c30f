// The pipelined engine with nothing on the trace port, and with one lane: a fault in its source is in them all.
module untraced
  import bb1_pipe_pkg::*;
(
    input  logic                       clk_i,
    input  logic                       rst_ni,
    input  logic [ STREAM_IN_BITS-1:0] s_axis_tdata,
    input  logic [                7:0] s_axis_tid,
    input  logic                       s_axis_tvalid,
    output logic                       s_axis_tready,
    input  logic                       s_axis_tlast,
    output logic [STREAM_OUT_BITS-1:0] m_axis_tdata,
    output logic [                7:0] m_axis_tid,
    output logic                       m_axis_tvalid,
    input  logic                       m_axis_tready,
    output logic                       m_axis_tlast
);
  bb1_pipelined #(
      .LANES  (1),
      .ID_BITS(8)
  ) u_engine (
      .trace_valid_o(),
      .trace_id_o(),
      .trace_word_o(),
      .*
  );
endmodule

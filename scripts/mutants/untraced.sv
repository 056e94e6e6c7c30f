// The reference engine as most teams build theirs: with nothing on the trace port.
module untraced
  import bb1_base_pkg::*;
(
    input  logic                       clk_i,
    input  logic                       rst_ni,
    input  logic [ STREAM_IN_BITS-1:0] s_axis_tdata,
    input  logic                       s_axis_tvalid,
    output logic                       s_axis_tready,
    input  logic                       s_axis_tlast,
    output logic [STREAM_OUT_BITS-1:0] m_axis_tdata,
    output logic                       m_axis_tvalid,
    input  logic                       m_axis_tready,
    output logic                       m_axis_tlast
);
  bb1_engine u_engine (
      .trace_valid_o(),
      .trace_level_o(),
      .trace_x_o(),
      .trace_n_o(),
      .trace_a_o(),
      .trace_num_o(),
      .trace_den_o(),
      .trace_depth_o(),
      .*
  );
endmodule

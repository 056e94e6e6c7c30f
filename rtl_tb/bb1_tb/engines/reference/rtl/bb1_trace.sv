// The trace port: each visited node, one cycle after its step. Left unconnected, it costs no logic.
module bb1_trace
  import bb1_pkg::*;
  import bb1_base_pkg::*;
(
    input  logic                        clk_i,
    input  logic                        rst_ni,
    input  logic                        visit_i,
    input  logic [      LEVEL_BITS-1:0] level_i,
    input  logic [          X_BITS-1:0] x_i,
    input  logic [          N_BITS-1:0] n_i,
    input  logic [          A_BITS-1:0] a_i,
    input  logic [        KEY_BITS-1:0] key_i,
    input  logic [      DEPTH_BITS-1:0] depth_i,
    output logic                        trace_valid_o,
    output logic [TRACE_LEVEL_BITS-1:0] trace_level_o,
    output logic [    TRACE_X_BITS-1:0] trace_x_o,
    output logic [    TRACE_N_BITS-1:0] trace_n_o,
    output logic [    TRACE_A_BITS-1:0] trace_a_o,
    output logic [  TRACE_NUM_BITS-1:0] trace_num_o,
    output logic [  TRACE_DEN_BITS-1:0] trace_den_o,
    output logic [TRACE_DEPTH_BITS-1:0] trace_depth_o
);
  logic [TRACE_NUM_BITS-1:0] num;
  logic [TRACE_DEN_BITS-1:0] den;

  bb1_key_value u_key (.key_i, .num_o(num), .den_o(den));

  always_ff @(posedge clk_i) begin
    trace_valid_o <= rst_ni && visit_i;
    if (visit_i) begin
      trace_level_o <= level_i;
      trace_x_o <= x_i;
      trace_n_o <= n_i;
      trace_a_o <= a_i;
      trace_num_o <= num;
      trace_den_o <= den;
      trace_depth_o <= depth_i;
    end
  end
endmodule

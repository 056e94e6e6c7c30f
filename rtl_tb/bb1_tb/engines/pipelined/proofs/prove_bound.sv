// With the stand-in for bb1_pipe_multiply.
module prove_bound
  import bb1_pkg::*;
  import bb1_spec_pkg::*;
  import bb1_pipe_pkg::*;
(
    input logic                        clk_i,
    input logic        [   N_BITS-1:0] n_i,
    input logic signed [   A_BITS-1:0] a_i,
    input logic        [REST_BITS-1:0] rest_i
);
  logic [N_BITS-1:0] n;
  logic signed [A_BITS-1:0] a;
  logic [ABS_BITS-1:0] abs_a;
  logic [REST_BITS-1:0] rest;
  logic [NUM_BITS-1:0] num;
  logic [DEN_BITS-1:0] den;
  logic filled;

  bb1_pipe_bound u_block (.clk_i, .node_i({n_i, a_i}), .rest_i, .num_o(num), .den_o(den));

  bb1_past #(.BITS(1 + NODE_BITS), .CYCLES(AT_BOUND - AT_CHILD)) u_node (
      .clk_i,
      .now_i ({1'b1, n_i, a_i}),
      .past_o({filled, n, a})
  );
  bb1_past #(.BITS(ABS_BITS + REST_BITS), .CYCLES(AT_BOUND - AT_FACTORS)) u_factors (
      .clk_i,
      .now_i ({u_block.abs_q, rest_i}),
      .past_o({abs_a, rest})
  );
  bb1_bound_rules u_rules (
      .check_i(filled),
      .n_i(n),
      .a_i(a),
      .rest_i(rest),
      .future_i('0),
      .squared_i(value_t'(abs_a)),
      .num_i(num),
      .den_i(den)
  );
endmodule

// The num and den that bb1_bound gives to its bb1_key.
module prove_bound
  import bb1_pkg::*;
  import bb1_spec_pkg::*;
(
    input logic [   N_BITS-1:0] n_i,
    input logic signed [A_BITS-1:0] a_i,
    input logic [REST_BITS-1:0] rest_i,
    input logic [ NUM_BITS-1:0] future_i
);
  logic [NUM_BITS-1:0] future;
  value_t squared;

  assign future = (BOUND == BOUND_EIGEN) ? future_i : '0;

  if (BOUND == BOUND_PROJECTION) begin : g_projection
    assign squared = value_t'(a_i);
  end else begin : g_mrt
    assign squared = value_t'(u_block.g_mrt.reach);
  end

  bb1_bound u_block (.n_i, .a_i, .rest_i, .future_i(future), .key_o());
  bb1_bound_rules u_rules (
      .check_i(1'b1),
      .n_i,
      .a_i,
      .rest_i,
      .future_i(future),
      .squared_i(squared),
      .num_i(u_block.u_key.num_i),
      .den_i(u_block.u_key.den_i)
  );
endmodule

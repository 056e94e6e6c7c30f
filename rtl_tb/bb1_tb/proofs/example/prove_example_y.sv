// The proof of example_y. The solver may give this module's inputs any value in every cycle.
module prove_example_y
  import bb1_pkg::*;
(
    input logic                             clk_i,
    input logic                             rst_ni,
    input logic                             valid_i,
    input logic signed [INNER_ROW_BITS-1:0] row_i,
    input logic                             ready_i
);
  logic signed [INNER_ROW_BITS-1:0] row;
  logic signed [Y_BITS-1:0] y_o;
  logic ready_o, valid_o, taken;

  example_y u_block (.*);

  // The arithmetic: a cycle after the block has taken a sum, it shows that sum's y.
  bb1_past #(.BITS(1 + INNER_ROW_BITS), .CYCLES(1)) u_past (
      .clk_i,
      .now_i ({rst_ni && valid_i && ready_o, row_i}),
      .past_o({taken, row})
  );
  bb1_y_rules u_y (.check_i(taken), .row_i(row), .y_i(y_o));
  always_comb if (taken) a_result_follows : assert (valid_o);

  // The handshake: that y stays until it is taken.
  bb1_stream_rules #(.BITS(Y_BITS)) u_output (.clk_i, .rst_ni, .valid_i(valid_o), .ready_i, .word_i(y_o));
endmodule

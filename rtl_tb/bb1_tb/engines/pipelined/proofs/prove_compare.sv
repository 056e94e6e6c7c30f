// With the stand-in for bb1_pipe_multiply.
module prove_compare
  import bb1_base_pkg::*;
  import bb1_pipe_pkg::*;
(
    input logic                clk_i,
    input logic [KEY_BITS-1:0] a_i,
    input logic [KEY_BITS-1:0] b_i
);
  logic [KEY_BITS-1:0] a, b;
  logic filled, less;

  bb1_pipe_less u_block (.*, .less_o(less));

  bb1_past #(.BITS(1 + 2 * KEY_BITS), .CYCLES(AT_LESS - AT_KEY)) u_keys (
      .clk_i,
      .now_i ({1'b1, a_i, b_i}),
      .past_o({filled, a, b})
  );
  key_pair_rules u_rules (.check_i(filled), .a_i(a), .b_i(b), .less_i(less));
endmodule

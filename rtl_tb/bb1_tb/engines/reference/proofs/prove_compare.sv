module prove_compare
  import bb1_base_pkg::*;
(
    input logic [KEY_BITS-1:0] a_i,
    input logic [KEY_BITS-1:0] b_i
);
  logic less;

  bb1_less u_block (.a_i, .b_i, .less_o(less));
  key_pair_rules u_rules (.check_i(1'b1), .a_i, .b_i, .less_i(less));
endmodule

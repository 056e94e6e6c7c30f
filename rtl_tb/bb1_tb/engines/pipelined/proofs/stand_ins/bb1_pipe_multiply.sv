// The product in one piece. No solver can add up the limbs of a wide one: prove_multiply says what is known.
module bb1_pipe_multiply #(
    parameter int LEFT_BITS  = 1,
    parameter int RIGHT_BITS = 1,
    parameter int BITS       = 2,
    parameter int CYCLES     = 1
) (
    input  logic                  clk_i,
    input  logic [ LEFT_BITS-1:0] left_i,
    input  logic [RIGHT_BITS-1:0] right_i,
    output logic [      BITS-1:0] product_o
);
  bb1_delay #(.BITS(BITS), .CYCLES(CYCLES)) u_delay (
      .clk_i,
      .word_i(BITS'(left_i) * BITS'(right_i)),
      .word_o(product_o)
  );
endmodule

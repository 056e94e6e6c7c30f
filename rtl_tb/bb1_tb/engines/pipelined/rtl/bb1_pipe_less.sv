// Whether key a is less than key or limit b: a.num * b.den < b.num * a.den.
module bb1_pipe_less
  import bb1_pipe_pkg::*;
(
    input  logic                clk_i,
    input  logic [KEY_BITS-1:0] a_i,    // AT_KEY
    input  logic [KEY_BITS-1:0] b_i,    // AT_KEY
    output logic                less_o  // AT_LESS
);
  localparam int PRODUCT_BITS = NUM_MANTISSA_BITS + DEN_MANTISSA_BITS;
  localparam int EXCESS_BITS = EXPONENT_BITS + 2;

  logic [EXPONENT_BITS-1:0] a_num_exponent, a_den_exponent, b_num_exponent, b_den_exponent;
  logic [NUM_MANTISSA_BITS-1:0] a_num, b_num;
  logic [DEN_MANTISSA_BITS-1:0] a_den, b_den;
  logic [PRODUCT_BITS-1:0] left, right;
  logic [EXCESS_BITS-1:0] difference, excess;  // of the left product's exponent over the right one's
  logic a_finite, b_finite, finite;
  logic [2:0] less_q, close_q;  // for an excess of 1, 0 and -1
  logic surely_q;

  assign {a_num_exponent, a_num, a_den_exponent, a_den} = a_i;
  assign {b_num_exponent, b_num, b_den_exponent, b_den} = b_i;
  assign difference = EXCESS_BITS'(a_num_exponent) + EXCESS_BITS'(b_den_exponent)
      - EXCESS_BITS'(b_num_exponent) - EXCESS_BITS'(a_den_exponent);

  bb1_pipe_multiply #(
      .LEFT_BITS(NUM_MANTISSA_BITS),
      .RIGHT_BITS(DEN_MANTISSA_BITS),
      .BITS(PRODUCT_BITS),
      .CYCLES(KEY_PRODUCT_CYCLES)
  )
      u_left (
          .clk_i,
          .left_i(a_num),
          .right_i(b_den),
          .product_o(left)
      ),
      u_right (
          .clk_i,
          .left_i(b_num),
          .right_i(a_den),
          .product_o(right)
      );
  bb1_pipe_delay #(
      .BITS  (EXCESS_BITS + 2),
      .CYCLES(KEY_PRODUCT_CYCLES)
  ) u_excess (
      .clk_i,
      .word_i({difference, a_den[DEN_MANTISSA_BITS-1], b_den[DEN_MANTISSA_BITS-1]}),
      .word_o({excess, a_finite, b_finite})
  );

  // Two products of mantissas differ by less than a factor of 4, so a larger excess decides alone.
  assign finite = a_finite && b_finite;
  always_ff @(posedge clk_i) begin
    less_q   <= {{left, 1'b0} < {1'b0, right}, left < right, {1'b0, left} < {right, 1'b0}};
    close_q  <= finite ? {excess == EXCESS_BITS'(1), excess == '0, &excess} : '0;
    surely_q <= a_finite && (!b_finite || (excess[EXCESS_BITS-1] && !(&excess)));
  end

  assign less_o = surely_q || (less_q & close_q) != '0;
endmodule

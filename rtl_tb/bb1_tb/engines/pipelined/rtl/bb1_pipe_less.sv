// Whether key a is less than key or limit b: a.num * b.den < b.num * a.den.
module bb1_pipe_less
  import bb1_base_pkg::*;
  import bb1_pipe_pkg::*;
(
    input  logic                clk_i,
    input  logic [KEY_BITS-1:0] a_i,    // AT_KEY
    input  logic [KEY_BITS-1:0] b_i,    // AT_KEY
    output logic                less_o  // AT_LESS
);
  localparam int PRODUCT_BITS = NUM_MANTISSA_BITS + DEN_MANTISSA_BITS;

  logic [NUM_MANTISSA_BITS-1:0] a_num, b_num;
  logic [DEN_MANTISSA_BITS-1:0] a_den, b_den;
  logic [PRODUCT_BITS-1:0] left, right;
  logic [EXCESS_BITS-1:0] first_excess, excess;
  logic first_a_finite, first_b_finite, a_finite, b_finite;
  logic [2:0] close_q, less_q;  // for an excess of 1, 0 and -1
  logic surely_less_q;

  bb1_key_pair u_pair (
      .a_i,
      .b_i,
      .a_num_o(a_num),
      .a_den_o(a_den),
      .b_num_o(b_num),
      .b_den_o(b_den),
      .excess_o(first_excess),
      .a_finite_o(first_a_finite),
      .b_finite_o(first_b_finite)
  );
  bb1_delay #(
      .BITS  (EXCESS_BITS + 2),
      .CYCLES(KEY_PRODUCT_CYCLES)
  ) u_wait (
      .clk_i,
      .word_i({first_excess, first_a_finite, first_b_finite}),
      .word_o({excess, a_finite, b_finite})
  );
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

  // Three comparators side by side are faster than a shift and then one.
  always_ff @(posedge clk_i) begin
    less_q[2] <= {left, 1'b0} < {1'b0, right};
    less_q[1] <= left < right;
    less_q[0] <= {1'b0, left} < {right, 1'b0};
    {close_q, surely_less_q} <= key_order(excess, a_finite, b_finite);
  end

  assign less_o = surely_less_q || ((less_q & close_q) != '0);
endmodule

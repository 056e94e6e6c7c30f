// The limbs of rest * num, for any rest and each single bit of num. That checks every limb's place and width.
module prove_multiply
  import bb1_pkg::*;
  import bb1_pipe_pkg::*;
(
    input logic                 clk_i,
    input logic [REST_BITS-1:0] rest_i,
    input logic [          5:0] bit_i
);
  logic [NUM_BITS-1:0] num;
  logic [DEN_BITS-1:0] product, expected;
  logic filled;

  assign num = NUM_BITS'(1) << bit_i;

  bb1_pipe_multiply #(
      .LEFT_BITS(REST_BITS),
      .RIGHT_BITS(NUM_BITS),
      .BITS(DEN_BITS),
      .CYCLES(DEN_PRODUCT_CYCLES)
  ) u_block (
      .clk_i,
      .left_i(rest_i),
      .right_i(num),
      .product_o(product)
  );

  bb1_past #(.BITS(1 + DEN_BITS), .CYCLES(DEN_PRODUCT_CYCLES)) u_past (
      .clk_i,
      .now_i ({1'b1, DEN_BITS'(rest_i) << bit_i}),
      .past_o({filled, expected})
  );

  always_comb begin
    num_has_a_single_one : assume (int'(bit_i) < NUM_BITS);
    if (filled) begin
      product_is_right : assert (product == expected);
      a_high_limb_counts : cover (product[LIMB_BITS+1]);
    end
  end
endmodule

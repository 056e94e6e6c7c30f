// Whether key a is less than key or limit b: a.num * b.den < b.num * a.den.
module bb1_less
  import bb1_base_pkg::*;
(
    input  logic [KEY_BITS-1:0] a_i,
    input  logic [KEY_BITS-1:0] b_i,
    output logic                less_o
);
  localparam int PRODUCT_BITS = NUM_MANTISSA_BITS + DEN_MANTISSA_BITS + 1;

  logic [NUM_MANTISSA_BITS-1:0] a_num, b_num;
  logic [DEN_MANTISSA_BITS-1:0] a_den, b_den;
  logic [PRODUCT_BITS-1:0] left, right;
  logic [EXCESS_BITS-1:0] excess;
  logic a_finite, b_finite, double_left, aligned, double_right, surely_less;

  bb1_key_pair u_pair (
      .a_i,
      .b_i,
      .a_num_o(a_num),
      .a_den_o(a_den),
      .b_num_o(b_num),
      .b_den_o(b_den),
      .excess_o(excess),
      .a_finite_o(a_finite),
      .b_finite_o(b_finite)
  );

  always @* begin
    {double_left, aligned, double_right, surely_less} = key_order(excess, a_finite, b_finite);
    left  = PRODUCT_BITS'(a_num) * PRODUCT_BITS'(b_den);
    right = PRODUCT_BITS'(b_num) * PRODUCT_BITS'(a_den);
    if (double_left) left = left << 1;
    if (double_right) right = right << 1;
    if (double_left || aligned || double_right) less_o = left < right;
    else less_o = surely_less;
  end
endmodule

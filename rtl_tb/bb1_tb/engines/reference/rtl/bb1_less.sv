// Whether key a is less than key or limit b: a.num * b.den < b.num * a.den.
module bb1_less
  import bb1_base_pkg::*;
(
    input  logic [KEY_BITS-1:0] a_i,
    input  logic [KEY_BITS-1:0] b_i,
    output logic                less_o
);
  localparam int PRODUCT_BITS = NUM_MANTISSA_BITS + DEN_MANTISSA_BITS + 1;
  localparam int EXCESS_BITS =
      (NUM_EXPONENT_BITS > DEN_EXPONENT_BITS ? NUM_EXPONENT_BITS : DEN_EXPONENT_BITS) + 2;

  logic [NUM_EXPONENT_BITS-1:0] a_num_exponent, b_num_exponent;
  logic [DEN_EXPONENT_BITS-1:0] a_den_exponent, b_den_exponent;
  logic [NUM_MANTISSA_BITS-1:0] a_num, b_num;
  logic [DEN_MANTISSA_BITS-1:0] a_den, b_den;
  logic [EXCESS_BITS-1:0] a_exponent, b_exponent;
  logic signed [EXCESS_BITS-1:0] excess;
  logic [PRODUCT_BITS-1:0] left, right;

  always @* begin
    {a_num_exponent, a_num, a_den_exponent, a_den} = a_i;
    {b_num_exponent, b_num, b_den_exponent, b_den} = b_i;
    a_exponent = EXCESS_BITS'(a_num_exponent) - EXCESS_BITS'(a_den_exponent);
    b_exponent = EXCESS_BITS'(b_num_exponent) - EXCESS_BITS'(b_den_exponent);
    excess = a_exponent - b_exponent;
    left = PRODUCT_BITS'(a_num) * PRODUCT_BITS'(b_den);
    right = PRODUCT_BITS'(b_num) * PRODUCT_BITS'(a_den);
    if (excess == 1) left = left << 1;
    if (excess == -1) right = right << 1;

    // The products of two mantissas differ by less than a factor of 4, so a larger excess decides alone.
    if (a_den >> (DEN_MANTISSA_BITS - 1) == '0) less_o = 1'b0;
    else if (b_den >> (DEN_MANTISSA_BITS - 1) == '0) less_o = 1'b1;
    else if (excess == -1 || excess == 0 || excess == 1) less_o = left < right;
    else less_o = excess < 0;
  end
endmodule

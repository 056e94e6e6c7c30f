// What the comparison a.num * b.den < b.num * a.den needs of two keys. key_order says what follows from it.
module bb1_key_pair
  import bb1_base_pkg::*;
(
    input  logic [         KEY_BITS-1:0] a_i,
    input  logic [         KEY_BITS-1:0] b_i,
    output logic [NUM_MANTISSA_BITS-1:0] a_num_o,
    output logic [DEN_MANTISSA_BITS-1:0] a_den_o,
    output logic [NUM_MANTISSA_BITS-1:0] b_num_o,
    output logic [DEN_MANTISSA_BITS-1:0] b_den_o,
    output logic [      EXCESS_BITS-1:0] excess_o,    // of the left product's exponent over the right one's
    output logic                         a_finite_o,
    output logic                         b_finite_o
);
  logic [NUM_EXPONENT_BITS-1:0] a_num_exponent, b_num_exponent;
  logic [DEN_EXPONENT_BITS-1:0] a_den_exponent, b_den_exponent;
  logic [EXCESS_BITS-1:0] a_exponent, b_exponent;

  always @* begin
    {a_num_exponent, a_num_o, a_den_exponent, a_den_o} = a_i;
    {b_num_exponent, b_num_o, b_den_exponent, b_den_o} = b_i;
    a_exponent = EXCESS_BITS'(a_num_exponent) - EXCESS_BITS'(a_den_exponent);
    b_exponent = EXCESS_BITS'(b_num_exponent) - EXCESS_BITS'(b_den_exponent);
    excess_o = a_exponent - b_exponent;
    a_finite_o = (a_den_o >> (DEN_MANTISSA_BITS - 1)) != '0;
    b_finite_o = (b_den_o >> (DEN_MANTISSA_BITS - 1)) != '0;
  end
endmodule

// A node's key as the two integers of its trace word.
module bb1_key_value
  import bb1_pkg::*;
  import bb1_base_pkg::*;
(
    input  logic [      KEY_BITS-1:0] key_i,
    output logic [TRACE_NUM_BITS-1:0] num_o,
    output logic [TRACE_DEN_BITS-1:0] den_o
);
  logic [NUM_EXPONENT_BITS-1:0] num_exponent;
  logic [DEN_EXPONENT_BITS-1:0] den_exponent;
  logic [NUM_MANTISSA_BITS-1:0] num;
  logic [DEN_MANTISSA_BITS-1:0] den;

  always @* begin
    {num_exponent, num, den_exponent, den} = key_i;
    num_o = TRACE_NUM_BITS'(({TRACE_NUM_BITS'(0), num} << num_exponent) >> NUM_MANTISSA_BITS);
    den_o = TRACE_DEN_BITS'(({TRACE_DEN_BITS'(0), den} << den_exponent) >> DEN_MANTISSA_BITS);
  end
endmodule

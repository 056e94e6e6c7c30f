// The two integers of a key or a limit in the engines' format.
module bb1_block_from_key
  import bb1_pkg::*;
  import bb1_base_pkg::*;
(
    input  logic [KEY_BITS-1:0] key_i,
    output logic [  NUM_BITS:0] num_o,
    output logic [  DEN_BITS:0] den_o
);
  logic [NUM_EXPONENT_BITS-1:0] num_exponent;
  logic [DEN_EXPONENT_BITS-1:0] den_exponent;
  logic [NUM_MANTISSA_BITS-1:0] num;
  logic [DEN_MANTISSA_BITS-1:0] den;

  always @* begin
    {num_exponent, num, den_exponent, den} = key_i;
    num_o = (NUM_BITS + 1)'(({(NUM_BITS + 1)'(0), num} << num_exponent) >> NUM_MANTISSA_BITS);
    den_o = (DEN_BITS + 1)'(({(DEN_BITS + 1)'(0), den} << den_exponent) >> DEN_MANTISSA_BITS);
  end
endmodule

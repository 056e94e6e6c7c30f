// A key or a limit in the engines' format, from its two integers. They have no more than COST_BITS digits.
module bb1_block_to_key
  import bb1_pkg::*;
  import bb1_base_pkg::*;
(
    input  logic [  NUM_BITS:0] num_i,
    input  logic [  DEN_BITS:0] den_i,
    output logic [KEY_BITS-1:0] key_o
);
  logic [NUM_EXPONENT_BITS-1:0] num_length;
  logic [DEN_EXPONENT_BITS-1:0] den_length;
  logic [NUM_MANTISSA_BITS-1:0] num;
  logic [DEN_MANTISSA_BITS-1:0] den;

  always @* begin
    num_length = '0;
    den_length = '0;
    for (int k = 0; k <= NUM_BITS; k++) num_length = num_i[k] ? NUM_EXPONENT_BITS'(k + 1) : num_length;
    for (int k = 0; k <= DEN_BITS; k++) den_length = den_i[k] ? DEN_EXPONENT_BITS'(k + 1) : den_length;
    num   = NUM_MANTISSA_BITS'({num_i, NUM_MANTISSA_BITS'(0)} >> num_length);
    den   = DEN_MANTISSA_BITS'({den_i, DEN_MANTISSA_BITS'(0)} >> den_length);
    key_o = {num_length, num, den_length, den};
  end
endmodule

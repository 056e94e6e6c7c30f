// The key rules, for a key in the format of bb1_float.
module key_format_rules
  import bb1_pkg::*;
  import bb1_base_pkg::*;
(
    input logic                check_i,
    input logic [NUM_BITS-1:0] num_i,
    input logic [DEN_BITS-1:0] den_i,
    input logic                limit_i,
    input logic [KEY_BITS-1:0] key_i
);
  logic [NUM_EXPONENT_BITS-1:0] num_exponent;
  logic [DEN_EXPONENT_BITS-1:0] den_exponent;
  logic [NUM_MANTISSA_BITS-1:0] num;
  logic [DEN_MANTISSA_BITS-1:0] den;
  logic [NUM_BITS:0] key_num;
  logic [DEN_BITS:0] key_den;
  logic [NUM_MANTISSA_BITS-1:0] num_fraction;
  logic [DEN_MANTISSA_BITS-1:0] den_fraction;

  assign {num_exponent, num, den_exponent, den} = key_i;
  assign {key_num, num_fraction} = {(NUM_BITS + 1)'(0), num} << num_exponent;
  assign {key_den, den_fraction} = {(DEN_BITS + 1)'(0), den} << den_exponent;

  bb1_key_rules u_rules (.check_i, .num_i, .den_i, .limit_i, .key_num_i(key_num), .key_den_i(key_den));

  // The proof of a comparator assumes this form.
  always_comb begin
    if (check_i) begin
      nothing_is_below_the_point : assert ((num_fraction == '0) && (den_fraction == '0));
      num_fits : assert ((num == '0) || (int'(num_exponent) <= (NUM_BITS + 1)));
      den_fits : assert ((den == '0) || (int'(den_exponent) <= (DEN_BITS + 1)));
      num_is_normalized : assert (num[NUM_MANTISSA_BITS-1] || (num == '0));
      den_is_normalized : assert (den[DEN_MANTISSA_BITS-1] || (den == '0));
    end
  end
endmodule

// The compare rules, for two keys in the format of bb1_float.
module key_pair_rules
  import bb1_base_pkg::*;
(
    input logic                check_i,
    input logic [KEY_BITS-1:0] a_i,
    input logic [KEY_BITS-1:0] b_i,
    input logic                less_i
);
  logic [NUM_EXPONENT_BITS-1:0] a_num_exponent, b_num_exponent;
  logic [DEN_EXPONENT_BITS-1:0] a_den_exponent, b_den_exponent;
  logic [NUM_MANTISSA_BITS-1:0] a_num, b_num;
  logic [DEN_MANTISSA_BITS-1:0] a_den, b_den;

  assign {a_num_exponent, a_num, a_den_exponent, a_den} = a_i;
  assign {b_num_exponent, b_num, b_den_exponent, b_den} = b_i;

  always_comb begin
    if (check_i) begin
      nums_are_normalized : assume (a_num[NUM_MANTISSA_BITS-1] && b_num[NUM_MANTISSA_BITS-1]);
      dens_are_normalized_or_zero :
      assume ((a_den[DEN_MANTISSA_BITS-1] || (a_den == '0)) && (b_den[DEN_MANTISSA_BITS-1] || (b_den == '0)));
    end
  end

  bb1_compare_rules #(
      .NUM_BITS(NUM_MANTISSA_BITS),
      .DEN_BITS(DEN_MANTISSA_BITS),
      .EXPONENT_BITS(EXCESS_BITS)
  ) u_rules (
      .check_i,
      .a_num_i(a_num),
      .a_num_exponent_i(EXCESS_BITS'(a_num_exponent)),
      .a_den_i(a_den),
      .a_den_exponent_i(EXCESS_BITS'(a_den_exponent)),
      .b_num_i(b_num),
      .b_num_exponent_i(EXCESS_BITS'(b_num_exponent)),
      .b_den_i(b_den),
      .b_den_exponent_i(EXCESS_BITS'(b_den_exponent)),
      .less_i
  );
endmodule

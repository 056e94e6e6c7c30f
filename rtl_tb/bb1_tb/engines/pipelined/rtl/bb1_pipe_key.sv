// A bound cut to COST_BITS: the key (down(num), up(den)), or the limit (up(num), down(den)).
module bb1_pipe_key
  import bb1_pkg::*;
  import bb1_base_pkg::*;
(
    input  logic                clk_i,
    input  logic [NUM_BITS-1:0] num_i,    // AT_BOUND
    input  logic [DEN_BITS-1:0] den_i,    // AT_BOUND
    input  logic                upper_i,  // AT_KEY - 1: the limit
    output logic [KEY_BITS-1:0] key_o     // AT_KEY
);
  logic [KEY_NUM_BITS-1:0] num;
  logic [KEY_DEN_BITS-1:0] den;

  bb1_pipe_round #(
      .BITS(NUM_BITS),
      .MANTISSA_BITS(NUM_MANTISSA_BITS),
      .EXPONENT_BITS(NUM_EXPONENT_BITS)
  ) u_num (
      .clk_i,
      .value_i(num_i),
      .up_i(upper_i),
      .rounded_o(num)
  );
  bb1_pipe_round #(
      .BITS(DEN_BITS),
      .MANTISSA_BITS(DEN_MANTISSA_BITS),
      .EXPONENT_BITS(DEN_EXPONENT_BITS)
  ) u_den (
      .clk_i,
      .value_i(den_i),
      .up_i(!upper_i),
      .rounded_o(den)
  );

  assign key_o = {num, den};
endmodule

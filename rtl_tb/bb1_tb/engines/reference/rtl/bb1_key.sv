// A cost cut to COST_BITS: a key (down(num), up(den)), or with UPPER a limit (up(num), down(den)).
module bb1_key
  import bb1_pkg::*;
  import bb1_base_pkg::*;
#(
    parameter logic UPPER = 1'b0
) (
    input  logic [NUM_BITS-1:0] num_i,
    input  logic [DEN_BITS-1:0] den_i,
    output logic [KEY_BITS-1:0] key_o
);
  logic [KEY_NUM_BITS-1:0] num;
  logic [KEY_DEN_BITS-1:0] den;

  bb1_round #(
      .BITS(NUM_BITS),
      .MANTISSA_BITS(NUM_MANTISSA_BITS),
      .EXPONENT_BITS(NUM_EXPONENT_BITS),
      .UP(UPPER)
  ) u_num (
      .value_i  (num_i),
      .rounded_o(num)
  );
  bb1_round #(
      .BITS(DEN_BITS),
      .MANTISSA_BITS(DEN_MANTISSA_BITS),
      .EXPONENT_BITS(DEN_EXPONENT_BITS),
      .UP(!UPPER)
  ) u_den (
      .value_i  (den_i),
      .rounded_o(den)
  );

  assign key_o = {num, den};
endmodule

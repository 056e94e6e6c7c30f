// The specification's `rounded`: value / 2^DROP, in ROUND_CYCLES. A negative DROP moves left.
module bb1_factor_round
  import bb1_base_pkg::*;
  import bb1_factor_pkg::*;
#(
    parameter int VALUE_BITS = 8,
    parameter int BITS       = 8,  // which must hold the result
    parameter int DROP       = 0,
    parameter int ROUNDING   = 0
) (
    input  logic                  clk_i,
    input  logic [VALUE_BITS-1:0] value_i,  // signed, as the result is
    output logic [      BITS-1:0] value_o
);
  localparam int LEFT = larger(-DROP, 0), RIGHT = larger(DROP, 0);
  localparam int PADDED_BITS = larger(VALUE_BITS + LEFT, RIGHT + BITS) + 2;

  logic [PADDED_BITS-1:0] padded;  // so that there are a guard bit and a sticky bit, however few are dropped
  logic [BITS-1:0] floored;
  logic guard, sticky, up, unused;

  assign padded = PADDED_BITS'($signed(value_i)) << (LEFT + 2);
  assign {floored, guard} = padded[RIGHT+1+:BITS+1];
  assign sticky = padded[RIGHT:0] != '0;
  assign up = rounds_up(ROUNDING, value_i[VALUE_BITS-1], floored[0], guard, sticky);
  assign unused = ^padded;

  always_ff @(posedge clk_i) value_o <= floored + BITS'(up);
endmodule

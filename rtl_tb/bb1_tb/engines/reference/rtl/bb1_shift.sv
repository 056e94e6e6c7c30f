// value / 2^dropped, rounded.
module bb1_shift
  import bb1_base_pkg::*;
#(
    parameter int BITS         = 8,
    parameter int DROPPED_BITS = 3,
    parameter int ROUNDING     = 0
) (
    input  logic signed [        BITS-1:0] value_i,
    input  logic        [DROPPED_BITS-1:0] dropped_i,  // less than BITS
    output logic signed [        BITS-1:0] rounded_o
);
  logic signed [BITS-1:0] floored;
  logic [BITS-1:0] sticky_mask;
  logic guard, sticky, up;

  always @* begin
    {floored, guard} = $signed({value_i, 1'b0}) >>> dropped_i;
    sticky_mask = (~({BITS{1'b1}} << dropped_i)) >> 1;
    sticky = (value_i & sticky_mask) != '0;
    up = rounds_up(ROUNDING, value_i < 0, (floored & BITS'(1)) != '0, guard, sticky);
    rounded_o = floored + BITS'(up);
  end
endmodule

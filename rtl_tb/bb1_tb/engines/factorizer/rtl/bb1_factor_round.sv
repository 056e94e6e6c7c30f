// The specification's `rounded`: value / 2^(DROP + more_i), in ROUND_CYCLES. A negative drop moves left.
module bb1_factor_round
  import bb1_base_pkg::*;
  import bb1_factor_pkg::*;
#(
    parameter int VALUE_BITS = 8,
    parameter int BITS       = 8,  // which must hold the result
    parameter int DROP       = 0,
    parameter int MORE_BITS  = 1,
    parameter int ROUNDING   = 0
) (
    input  logic                         clk_i,
    input  logic signed [VALUE_BITS-1:0] value_i,
    input  logic        [ MORE_BITS-1:0] more_i,
    output logic signed [      BITS-1:0] value_o
);
  localparam int LEFT = larger(-DROP, 0), RIGHT = larger(DROP, 0);
  localparam int PADDED_BITS = larger(VALUE_BITS + LEFT, BITS) + 1;
  localparam logic [PADDED_BITS-1:0] FROM_GUARD_UP = {PADDED_BITS{1'b1}} << RIGHT;

  logic signed [PADDED_BITS-1:0] padded;  // with a zero below it, which is the guard bit if nothing is dropped
  logic [BITS-1:0] floor_q;
  logic negative_q, guard_q, sticky_q, up;

  assign padded = PADDED_BITS'(value_i) <<< (LEFT + 1);
  assign up = rounds_up(ROUNDING, negative_q, floor_q[0], guard_q, sticky_q);

  always_ff @(posedge clk_i) begin
    {floor_q, guard_q} <= (BITS + 1)'((padded >>> RIGHT) >>> more_i);
    sticky_q <= (padded & ~(FROM_GUARD_UP << more_i)) != '0;
    negative_q <= value_i[VALUE_BITS-1];
    value_o <= floor_q + BITS'(up);
  end
endmodule

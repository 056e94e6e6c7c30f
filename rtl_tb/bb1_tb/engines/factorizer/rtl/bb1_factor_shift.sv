// value / 2^drop_i, in SHIFT_CYCLES: by multiples of 8, and then by the rest. The result has a guard bit and a
// sticky bit below it, so a rounding that drops those two is a rounding of the value.
module bb1_factor_shift
  import bb1_factor_pkg::*;
#(
    parameter int BITS      = 8,
    parameter int DROP_BITS = 3
) (
    input  logic                 clk_i,
    input  logic [     BITS-1:0] value_i,  // signed, as the result is
    input  logic [DROP_BITS-1:0] drop_i,
    output logic [     BITS+1:0] value_o
);
  localparam int PLACES_BITS = larger(DROP_BITS, 4);

  // The lowest bit collects every one that leaves.
  function automatic logic [BITS+1:0] shifted(input logic signed [BITS+1:0] value,
                                              input logic [PLACES_BITS-1:0] places);
    shifted = value >>> places;
    if ((value & ~({BITS + 2{1'b1}} << places)) != '0) shifted[0] = 1'b1;
  endfunction

  logic [PLACES_BITS-1:0] drop;
  logic [BITS+1:0] coarse_d, coarse_q, value_d;
  logic [2:0] rest_q;

  assign drop = PLACES_BITS'(drop_i);
  assign coarse_d = shifted({value_i, 2'b00}, {drop[PLACES_BITS-1:3], 3'b000});
  assign value_d = shifted(coarse_q, PLACES_BITS'(rest_q));

  always_ff @(posedge clk_i) {coarse_q, rest_q, value_o} <= {coarse_d, drop[2:0], value_d};
endmodule

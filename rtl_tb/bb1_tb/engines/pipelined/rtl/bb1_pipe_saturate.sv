// sat(value, BITS), without a clock. Unless LIMITED, the value is known to fit.
module bb1_pipe_saturate #(
    parameter int   WIDE_BITS = 3,
    parameter int   BITS      = 2,
    parameter logic LIMITED   = 1'b1
) (
    input  logic [WIDE_BITS-1:0] value_i,
    output logic [     BITS-1:0] value_o,
    output logic                 changed_o
);
  localparam logic [BITS-1:0] HIGHEST = {1'b0, {BITS - 1{1'b1}}};

  logic negative, too_high, too_low;

  assign negative = value_i[WIDE_BITS-1];
  assign too_high = !negative && value_i[WIDE_BITS-1:BITS-1] != '0;
  assign too_low = negative && (!(&value_i[WIDE_BITS-1:BITS-1]) || value_i[BITS-2:0] == '0);
  assign changed_o = LIMITED && (too_high || too_low);
  assign value_o = !changed_o ? value_i[BITS-1:0] : negative ? -HIGHEST : HIGHEST;
endmodule

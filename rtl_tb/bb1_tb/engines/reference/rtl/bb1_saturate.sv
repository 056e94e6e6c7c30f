// A signed value, limited to a narrower word. SYMMETRIC leaves out the most negative word.
module bb1_saturate #(
    parameter int   WHOLE_BITS = 8,
    parameter int   BITS       = 4,    // less than WHOLE_BITS
    parameter logic SYMMETRIC  = 1'b1
) (
    input  logic [WHOLE_BITS-1:0] value_i,
    output logic [      BITS-1:0] value_o,
    output logic                  saturated_o
);
  localparam logic [BITS-1:0] HIGHEST = {BITS{1'b1}} >> 1;
  localparam logic [BITS-1:0] LOWEST = SYMMETRIC ? -HIGHEST : ~HIGHEST;

  logic negative, fits;

  always @* begin
    negative = value_i[WHOLE_BITS-1];
    fits = value_i[WHOLE_BITS-1:BITS-1] == {WHOLE_BITS - BITS + 1{negative}};
    saturated_o = !fits || (SYMMETRIC && value_i[BITS-1:0] == ~HIGHEST);
    value_o = !saturated_o ? value_i[BITS-1:0] : negative ? LOWEST : HIGHEST;
  end
endmodule

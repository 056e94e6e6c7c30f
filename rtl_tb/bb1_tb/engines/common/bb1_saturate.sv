// A signed value, saturated to a word of BITS.
module bb1_saturate #(
    parameter int   WHOLE_BITS = 8,
    parameter int   BITS       = 4,     // if ENABLED, at most WHOLE_BITS
    parameter logic SYMMETRIC  = 1'b1,  // leave out the most negative word
    parameter logic ENABLED    = 1'b1   // if not, the block is wires, and a value that does not fit wraps
) (
    input  logic [WHOLE_BITS-1:0] value_i,
    output logic [      BITS-1:0] value_o,
    output logic                  saturated_o
);
  if (ENABLED) begin : g_saturate
    localparam logic [BITS-1:0] HIGHEST = {BITS{1'b1}} >> 1;
    localparam logic [BITS-1:0] LOWEST = SYMMETRIC ? -HIGHEST : ~HIGHEST;

    logic negative, fits, most_negative;

    always @* begin
      negative = value_i[WHOLE_BITS-1];
      fits = value_i[WHOLE_BITS-1:BITS-1] == {WHOLE_BITS - BITS + 1{negative}};
      most_negative = value_i[BITS-1:0] == ~HIGHEST;
      saturated_o = !fits || (SYMMETRIC && most_negative);
      if (saturated_o) value_o = negative ? LOWEST : HIGHEST;
      else value_o = value_i[BITS-1:0];
    end
  end else begin : g_wires
    logic signed [WHOLE_BITS-1:0] value;
    logic unused;

    assign value = value_i;
    assign value_o = BITS'(value);
    assign saturated_o = 1'b0;
    assign unused = ^value;
  end
endmodule

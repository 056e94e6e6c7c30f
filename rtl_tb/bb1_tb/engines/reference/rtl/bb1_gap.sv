// gap^2 of one centre, where gap = abs(abs(centre) - 1.0) - margin, saturated to its word.
module bb1_gap
  import bb1_pkg::*;
(
    input  logic                   open_i,    // a row that is not open has no gap
    input  logic [CENTRE_BITS-1:0] centre_i,
    input  logic [CENTRE_BITS-1:0] inner_i,   // 1.0 - margin
    input  logic [CENTRE_BITS-1:0] outer_i,   // -1.0 - margin
    output logic [ 2*GAP_BITS-1:0] square_o
);
  logic negative, beyond_one, negate, unused;
  logic signed [CENTRE_BITS-1:0] unlimited;
  logic [GAP_BITS-1:0] gap;

  // Beyond +-1.0 the gap is abs(centre) + outer, and otherwise -abs(centre) + inner: one adder does both.
  always @* begin
    negative = $signed(centre_i) < 0;
    beyond_one = ((negative ? ~centre_i : centre_i) >> T_FRAC) != '0;
    negate = negative == beyond_one;
    // -centre = ~centre + 1, and the 1 is the carry out of an extra low bit.
    {unlimited, unused} = {negate ? ~centre_i : centre_i, negate} + {beyond_one ? outer_i : inner_i, 1'b1};
    if (!open_i || unlimited < 0) gap = '0;
    else if ((unlimited >> GAP_BITS) != '0) gap = '1;
    else gap = GAP_BITS'(unlimited);
    square_o = (2 * GAP_BITS)'(gap) * (2 * GAP_BITS)'(gap);
  end
endmodule

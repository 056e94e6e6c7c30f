// One stage of a normalizer: it shifts out 0 to 3 strides of leading zeros. Stages with strides of ..., 16, 4
// and 1 bits leave the leading one at the top, and their counts are the base-4 digits of the leading zeros.
module bb1_normalize #(
    parameter int BITS          = 8,
    parameter int MANTISSA_BITS = 4,
    parameter int STRIDE        = 1
) (
    input  logic [BITS-1:0] value_i,
    output logic [BITS-1:0] value_o,
    output logic [     1:0] strides_o,
    output logic            inexact_o   // a one was cut off
);
  localparam logic [BITS-1:0] ONES = {BITS{1'b1}};
  localparam logic [BITS-1:0] ONE_STRIDE = ~(ONES >> STRIDE);
  localparam logic [BITS-1:0] TWO_STRIDES = ~(ONES >> (2 * STRIDE));
  localparam logic [BITS-1:0] THREE_STRIDES = ~(ONES >> (3 * STRIDE));
  // The later stages cannot lift these bits into the mantissa, so they need not pass through them.
  localparam logic [BITS-1:0] TOO_LOW = ONES >> (MANTISSA_BITS + STRIDE - 1);

  logic by_two, by_one;
  logic [BITS-1:0] shifted;

  always @* begin
    by_two  = (value_i & TWO_STRIDES) == '0;
    by_one  = by_two ? ((value_i & THREE_STRIDES) == '0) : ((value_i & ONE_STRIDE) == '0);
    shifted = value_i;
    if (by_two) shifted = shifted << (2 * STRIDE);
    if (by_one) shifted = shifted << STRIDE;
    strides_o = {by_two, by_one};
    inexact_o = (shifted & TOO_LOW) != '0;
    value_o   = shifted & ~TOO_LOW;
  end
endmodule

// down(value) or up(value) as {exponent, mantissa}, worth mantissa * 2^(exponent - MANTISSA_BITS).
// The mantissa's top bit is set unless the value is 0.
module bb1_round #(
    parameter int   BITS          = 8,
    parameter int   MANTISSA_BITS = 4,
    parameter int   EXPONENT_BITS = 4,
    parameter logic UP            = 1'b0
) (
    input  logic [                       BITS-1:0] value_i,
    output logic [EXPONENT_BITS+MANTISSA_BITS-1:0] rounded_o
);
  localparam int STAGES = ($clog2(BITS) + 1) / 2;
  localparam logic [BITS-1:0] ONES = {BITS{1'b1}};
  localparam logic [MANTISSA_BITS-1:0] TOP_BIT = MANTISSA_BITS'(1) << (MANTISSA_BITS - 1);

  logic [BITS-1:0] aligned, too_low;
  logic by_two, by_one;
  logic [EXPONENT_BITS-1:0] zeros, exponent;
  logic [MANTISSA_BITS-1:0] mantissa;
  logic inexact, carry;

  // Each stage shifts out leading zeros, by 0 to 3 strides of ..., 16, 4 and then 1 bits.
  always @* begin
    aligned = value_i;
    zeros   = '0;
    inexact = 1'b0;
    for (integer stride = 4 ** (STAGES - 1); stride != 0; stride = stride >> 2) begin
      by_two = (aligned & ~(ONES >> 2 * stride)) == '0;
      by_one = by_two ? (aligned & ~(ONES >> 3 * stride)) == '0 : (aligned & ~(ONES >> stride)) == '0;
      if (by_two) aligned = aligned << 2 * stride;
      if (by_one) aligned = aligned << stride;
      zeros = zeros << 2 | EXPONENT_BITS'({by_two, by_one});
      if (UP) begin
        // Bits that the later stages cannot lift into the mantissa need not pass through them.
        too_low = ONES >> (MANTISSA_BITS + stride - 1);
        inexact = inexact || (aligned & too_low) != '0;
        aligned = aligned & ~too_low;
      end
    end
    mantissa = MANTISSA_BITS'(aligned >> (BITS - MANTISSA_BITS));
    {carry, mantissa} = {1'b0, mantissa} + (MANTISSA_BITS + 1)'(inexact);
    exponent = EXPONENT_BITS'(BITS) - zeros;
    if (carry) exponent = exponent + EXPONENT_BITS'(1);
    rounded_o = {exponent, carry ? mantissa | TOP_BIT : mantissa};
  end
endmodule

// Half of a key, from a value that bb1_normalize has shifted up: {exponent, mantissa}, which is worth
// mantissa * 2^(exponent - MANTISSA_BITS). The mantissa's top bit is set unless the value is 0.
module bb1_float #(
    parameter int BITS          = 8,
    parameter int MANTISSA_BITS = 4,
    parameter int EXPONENT_BITS = 4,
    parameter int STAGES        = 2   // of the normalizer
) (
    input  logic [                       BITS-1:0] shifted_i,
    input  logic [                   2*STAGES-1:0] zeros_i,    // that were shifted out
    input  logic                                   up_i,       // add 1 to the mantissa
    output logic [EXPONENT_BITS+MANTISSA_BITS-1:0] float_o
);
  localparam int FRACTION_BITS = MANTISSA_BITS - 1;
  localparam int SUM_BITS = EXPONENT_BITS + FRACTION_BITS;
  localparam logic [MANTISSA_BITS-1:0] LEADING_ONE = MANTISSA_BITS'(1) << FRACTION_BITS;
  localparam logic [SUM_BITS-1:0] BIAS = SUM_BITS'(BITS + 1) << FRACTION_BITS;
  localparam logic [SUM_BITS-1:0] BIAS_AND_ONE = BIAS + SUM_BITS'(1);

  logic [MANTISSA_BITS-1:0] truncated, fraction, mantissa;
  logic [EXPONENT_BITS-1:0] inverted_zeros, exponent;
  logic [SUM_BITS-1:0] unbiased, sum;
  logic unused;

  // The exponent is BITS - zeros, which is ~zeros + (BITS + 1). One adder forms it and rounds the fraction:
  // without the leading one between them, a carry out of the fraction goes straight into the exponent.
  always @* begin
    truncated = MANTISSA_BITS'(shifted_i >> (BITS - MANTISSA_BITS));
    fraction = truncated & ~LEADING_ONE;
    inverted_zeros = ~(EXPONENT_BITS'(zeros_i));
    unbiased = (SUM_BITS'(inverted_zeros) << FRACTION_BITS) | SUM_BITS'(fraction);
    sum = unbiased + (up_i ? BIAS_AND_ONE : BIAS);
    exponent = EXPONENT_BITS'(sum >> FRACTION_BITS);
    mantissa = (truncated & LEADING_ONE) | (MANTISSA_BITS'(sum) & ~LEADING_ONE);
    float_o = {exponent, mantissa};
  end

  assign unused = zeros_i[2*STAGES-1];  // it may be above the exponent
endmodule

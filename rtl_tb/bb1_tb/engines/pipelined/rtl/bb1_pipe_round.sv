// down(value) or up(value), as {exponent, mantissa}. The mantissa's top bit is set unless the value is 0.
// The exponent is 4^ALIGN_CYCLES - 1 less the value's leading zeros.
module bb1_pipe_round
  import bb1_pipe_pkg::*;
#(
    parameter int BITS          = 4,
    parameter int MANTISSA_BITS = 2
) (
    input  logic                                   clk_i,
    input  logic [                       BITS-1:0] value_i,   // AT_BOUND
    input  logic                                   up_i,      // AT_KEY - 1
    output logic [EXPONENT_BITS+MANTISSA_BITS-1:0] rounded_o  // AT_KEY
);
  localparam int FRACTION_BITS = MANTISSA_BITS - 1;
  localparam logic [BITS-1:0] ONES = {BITS{1'b1}};

  // Each cycle finds one base-4 digit of the leading zeros, and shifts that many out.
  for (genvar s = 0; s < ALIGN_CYCLES; s++) begin : g_digit
    localparam int STRIDE = 4 ** (ALIGN_CYCLES - 1 - s);
    localparam logic [BITS-1:0] LOST = ONES >> (MANTISSA_BITS + STRIDE - 1);  // too low for later cycles to lift

    logic [BITS-1:0] value, moved, value_q;
    logic [2*s+1:0] exponent, exponent_q;
    logic [2:0] found;
    logic [1:0] digit;
    logic inexact, inexact_q;

    if (s == 0) begin : g_first
      assign {value, inexact, exponent} = {value_i, 1'b0, digit};
    end else begin : g_next
      assign value = g_digit[s-1].value_q;
      assign inexact = g_digit[s-1].inexact_q;
      assign exponent = {g_digit[s-1].exponent_q, digit};
    end

    assign found = {
      (value & ~(ONES >> STRIDE)) != '0, (value & ~(ONES >> 2 * STRIDE)) != '0, (value & ~(ONES >> 3 * STRIDE)) != '0
    };
    assign digit = found[2] ? 2'd3 : found[1] ? 2'd2 : found[0] ? 2'd1 : 2'd0;
    assign moved = found[1] ? (found[2] ? value : value << STRIDE) : (found[0] ? value << 2 * STRIDE : value << 3 * STRIDE);

    always_ff @(posedge clk_i) begin
      value_q <= moved & ~LOST;
      inexact_q <= inexact || (moved & LOST) != '0;
      exponent_q <= exponent;
    end
  end

  logic [BITS-1:0] aligned;
  logic [EXPONENT_BITS+FRACTION_BITS-1:0] sum;
  logic unused;

  // Without the leading one between them, a carry out of the mantissa goes straight into the exponent.
  assign aligned = g_digit[ALIGN_CYCLES-1].value_q;
  assign sum = {1'b0, g_digit[ALIGN_CYCLES-1].exponent_q, aligned[BITS-2-:FRACTION_BITS]}
      + (EXPONENT_BITS + FRACTION_BITS)'(up_i && g_digit[ALIGN_CYCLES-1].inexact_q);

  always_ff @(posedge clk_i) begin
    rounded_o <= {sum[FRACTION_BITS+:EXPONENT_BITS], aligned[BITS-1], sum[FRACTION_BITS-1:0]};
  end

  assign unused = ^aligned;
endmodule

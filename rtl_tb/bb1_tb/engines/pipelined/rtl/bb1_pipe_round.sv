// down(value) or up(value), as the {exponent, mantissa} of bb1_float. Each stage of the normalizer is a cycle.
module bb1_pipe_round
  import bb1_pipe_pkg::*;
#(
    parameter int BITS          = 4,
    parameter int MANTISSA_BITS = 2,
    parameter int EXPONENT_BITS = 3
) (
    input  logic                                   clk_i,
    input  logic [                       BITS-1:0] value_i,   // AT_BOUND
    input  logic                                   up_i,      // AT_KEY - 1
    output logic [EXPONENT_BITS+MANTISSA_BITS-1:0] rounded_o  // AT_KEY
);
  localparam int LAST = ALIGN_CYCLES - 1;

  logic [EXPONENT_BITS+MANTISSA_BITS-1:0] rounded;

  for (genvar s = 0; s <= LAST; s++) begin : g_stage
    logic [BITS-1:0] value, shifted, shifted_q;
    logic [2*s+1:0] zeros, zeros_q;
    logic [1:0] strides;
    logic cut_off, inexact, inexact_q;

    if (s == 0) begin : g_first
      assign value   = value_i;
      assign zeros   = strides;
      assign inexact = cut_off;
    end else begin : g_next
      assign value   = g_stage[s-1].shifted_q;
      assign zeros   = {g_stage[s-1].zeros_q, strides};
      assign inexact = g_stage[s-1].inexact_q || cut_off;
    end

    bb1_normalize #(.BITS(BITS), .MANTISSA_BITS(MANTISSA_BITS), .STRIDE(4 ** (LAST - s))) u_normalize (
        .value_i  (value),
        .value_o  (shifted),
        .strides_o(strides),
        .inexact_o(cut_off)
    );

    always_ff @(posedge clk_i) begin
      shifted_q <= shifted;
      zeros_q   <= zeros;
      inexact_q <= inexact;
    end
  end

  bb1_float #(
      .BITS(BITS),
      .MANTISSA_BITS(MANTISSA_BITS),
      .EXPONENT_BITS(EXPONENT_BITS),
      .STAGES(ALIGN_CYCLES)
  ) u_float (
      .shifted_i(g_stage[LAST].shifted_q),
      .zeros_i(g_stage[LAST].zeros_q),
      .up_i(up_i && g_stage[LAST].inexact_q),
      .float_o(rounded)
  );

  always_ff @(posedge clk_i) rounded_o <= rounded;
endmodule

// down(value) or up(value), as the {exponent, mantissa} of bb1_float.
module bb1_round #(
    parameter int   BITS          = 8,
    parameter int   MANTISSA_BITS = 4,
    parameter int   EXPONENT_BITS = 4,
    parameter logic UP            = 1'b0
) (
    input  logic [                       BITS-1:0] value_i,
    output logic [EXPONENT_BITS+MANTISSA_BITS-1:0] rounded_o
);
  localparam int STAGES = (BITS > 1) ? (($clog2(BITS) + 1) / 2) : 1;

  logic [2*STAGES-1:0] zeros;
  logic [STAGES-1:0] cut_off;
  logic inexact;

  for (genvar s = 0; s < STAGES; s++) begin : g_stage
    localparam int DIGIT = STAGES - 1 - s;

    logic [BITS-1:0] value, shifted;

    if (s == 0) begin : g_first
      assign value = value_i;
    end else begin : g_next
      assign value = g_stage[s-1].shifted;
    end

    bb1_normalize #(.BITS(BITS), .MANTISSA_BITS(MANTISSA_BITS), .STRIDE(4 ** DIGIT)) u_normalize (
        .value_i  (value),
        .value_o  (shifted),
        .strides_o(zeros[2*DIGIT+:2]),
        .inexact_o(cut_off[s])
    );
  end

  assign inexact = cut_off != '0;

  bb1_float #(
      .BITS(BITS),
      .MANTISSA_BITS(MANTISSA_BITS),
      .EXPONENT_BITS(EXPONENT_BITS),
      .STAGES(STAGES)
  ) u_float (
      .shifted_i(g_stage[STAGES-1].shifted),
      .zeros_i(zeros),
      .up_i(UP && inexact),
      .float_o(rounded_o)
  );
endmodule

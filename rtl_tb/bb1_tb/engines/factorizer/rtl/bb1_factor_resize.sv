// saturated(rounded(value, DROP)), in RESIZE_CYCLES.
module bb1_factor_resize
  import bb1_factor_pkg::*;
#(
    parameter int VALUE_BITS = 8,
    parameter int BITS       = 4,
    parameter int DROP       = 0,
    parameter int ROUNDING   = 0
) (
    input  logic                  clk_i,
    input  logic [VALUE_BITS-1:0] value_i,
    output logic [      BITS-1:0] value_o,
    output logic                  saturated_o
);
  localparam int WHOLE_BITS = larger(VALUE_BITS - DROP + 1, BITS);  // a rounding may carry into one more bit

  logic [WHOLE_BITS-1:0] whole;
  logic [BITS-1:0] value;
  logic saturated;

  bb1_factor_round #(
      .VALUE_BITS(VALUE_BITS),
      .BITS(WHOLE_BITS),
      .DROP(DROP),
      .ROUNDING(ROUNDING)
  ) u_round (
      .clk_i,
      .value_i,
      .value_o(whole)
  );
  bb1_saturate #(.WHOLE_BITS(WHOLE_BITS), .BITS(BITS)) u_saturate (
      .value_i(whole),
      .value_o(value),
      .saturated_o(saturated)
  );

  always_ff @(posedge clk_i) {value_o, saturated_o} <= {value, saturated};
endmodule

// One part of y, from its row's sum: rounded, and then limited. Only wires if the profile asks for neither.
module bb1_narrow_y
  import bb1_pkg::*;
  import bb1_base_pkg::*;
(
    input  logic [INNER_ROW_BITS-1:0] sum_i,
    output logic [        Y_BITS-1:0] y_o
);
  logic [INNER_ROW_BITS-1:0] rounded;
  logic unused;

  if (INNER_Y_DROP > 0) begin : g_round
    bb1_shift #(.BITS(INNER_ROW_BITS), .DROPPED_BITS(5), .ROUNDING(INNER_Y_ROUNDING)) u_shift (
        .value_i  (sum_i),
        .dropped_i(5'(INNER_Y_DROP)),
        .rounded_o(rounded)
    );
  end else begin : g_exact
    assign rounded = sum_i;
  end

  if (LIMITS_Y && Y_BITS < INNER_ROW_BITS) begin : g_limit
    bb1_saturate #(.WHOLE_BITS(INNER_ROW_BITS), .BITS(Y_BITS)) u_saturate (
        .value_i(rounded),
        .value_o(y_o),
        .saturated_o(unused)  // a limited y sets no flag
    );
  end else begin : g_fits
    assign y_o = rounded[Y_BITS-1:0];
    assign unused = ^rounded;
  end
endmodule

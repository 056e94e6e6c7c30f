// One part of y, from its row's sum: rounded, and then saturated. Only wires if the profile asks for neither.
module bb1_narrow_y
  import bb1_pkg::*;
  import bb1_base_pkg::*;
(
    input  logic [ROW_BITS-1:0] sum_i,
    output logic [  Y_BITS-1:0] y_o
);
  logic [ROUNDED_BITS-1:0] rounded;
  logic unused;

  if (ROUNDS_Y) begin : g_round
    always @* rounded = rounded_row(sum_i);
  end else begin : g_exact
    assign rounded = sum_i;
  end

  bb1_saturate #(.WHOLE_BITS(ROUNDED_BITS), .BITS(Y_BITS), .ENABLED(SATURATES_Y)) u_saturate (
      .value_i(rounded),
      .value_o(y_o),
      .saturated_o(unused)  // a saturated y sets no flag
  );
endmodule

// Both children's sums. The loader's totals count every word with a plus sign.
module prove_row
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  import bb1_pipe_pkg::*;
(
    input logic                            clk_i,
    input logic [LEVELS-1:1][  R_BITS-1:0] columns_i,
    input logic [LEVELS-1:1]               x_i,
    input logic [       1:0][ROW_BITS-1:0] totals_i
);
  logic [LEVELS-1:1][R_BITS-1:0] columns;
  logic [LEVELS-1:1] x;
  logic [1:0][ROW_BITS-1:0] totals, sums;
  logic [LEVELS-1:1][ROW_BITS-1:0] terms;
  logic [ROW_BITS-1:0] flipped;
  logic filled;

  bb1_pipe_row u_block (.*, .sums_o(sums));

  bb1_past #(.BITS(LEVELS + COLUMNS_BITS), .CYCLES(AT_ROW - 1)) u_words (
      .clk_i,
      .now_i ({1'b1, x_i, columns_i}),
      .past_o({filled, x, columns})
  );
  bb1_past #(.BITS(2 * ROW_BITS), .CYCLES(AT_ROW - AT_PARTS)) u_totals (
      .clk_i,
      .now_i (totals_i),
      .past_o(totals)
  );

  // A minus sign takes a word off twice.
  for (genvar k = 1; k < LEVELS; k++) begin : g_term
    assign terms[k] = x[k] ? ROW_BITS'($signed(columns[k])) : '0;
  end

  bb1_total #(.TERMS(LEVELS - 1), .BITS(ROW_BITS), .FAN_IN(4)) u_total (terms, flipped);

  always_comb begin
    if (filled) begin
      sums_are_right : assert (sums == {totals[1] - (flipped << 1), totals[0] - (flipped << 1)});
      every_sign_is_minus : cover ((x == '1) && (sums != totals));
    end
  end
endmodule

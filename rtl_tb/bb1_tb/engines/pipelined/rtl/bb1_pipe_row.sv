// The row's sum for both children. A code of 1 turns +R into -R, so a sum is the one that the row has with
// every higher code at 0, which the loader has added up, less twice the words whose code is 1.
module bb1_pipe_row
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  import bb1_pipe_pkg::*;
(
    input  logic                    clk_i,
    input  logic [COLUMNS_BITS-1:0] columns_i,  // stage 1. x is 0 wherever this row has no word
    input  logic [      LEVELS-1:1] x_i,        // stage 1
    input  logic [  2*ROW_BITS-1:0] totals_i,   // AT_PARTS. Here and elsewhere, code 0 is in the low half
    output logic [  2*ROW_BITS-1:0] sums_o      // AT_ROW
);
  for (genvar s = 0; s <= TREE_CYCLES; s++) begin : g_stage
    localparam int SUMS = ((LEVELS - 2) / (4 ** s)) + 1;
    localparam int PADDED = (s == TREE_CYCLES) ? 2 : (((SUMS + 3) / 4) * 4);
    localparam int GROWN_BITS = R_BITS + (2 * s);
    localparam int BITS = (GROWN_BITS < ROW_BITS) ? GROWN_BITS : ROW_BITS;

    for (genvar k = 0; k < PADDED; k++) begin : g_sum
      logic signed [BITS-1:0] sum_q;
      if (k >= SUMS) begin : g_padding
        assign sum_q = '0;
      end else if (s == 0) begin : g_word
        always_ff @(posedge clk_i) sum_q <= x_i[k+1] ? columns_i[k*R_BITS+:R_BITS] : '0;
      end else begin : g_four
        always_ff @(posedge clk_i) begin
          sum_q <= BITS'(g_stage[s-1].g_sum[4*k].sum_q) + BITS'(g_stage[s-1].g_sum[4*k+1].sum_q)
              + BITS'(g_stage[s-1].g_sum[4*k+2].sum_q) + BITS'(g_stage[s-1].g_sum[4*k+3].sum_q);
        end
      end
    end
  end

  logic [ROW_BITS-1:0] flipped;

  assign flipped =
      ROW_BITS'(g_stage[TREE_CYCLES].g_sum[0].sum_q) + ROW_BITS'(g_stage[TREE_CYCLES].g_sum[1].sum_q);

  always_ff @(posedge clk_i) begin
    sums_o <= {totals_i[ROW_BITS+:ROW_BITS] - (flipped << 1), totals_i[0+:ROW_BITS] - (flipped << 1)};
  end
endmodule

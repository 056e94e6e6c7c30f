// The row's sums of one survivor's two children, LAYERS + 2 cycles after the pairs and the path.
//
// With signs xa and xb, two neighbours a and b add xa * (a + b) if the signs agree, and xa * (a - b) if not.
// So each bit of a term is one LUT for two columns.
module bb1_rt_row
  import bb1_base_pkg::*;
  import bb1_rt_pkg::*;
#(
    parameter int PAIRS  = MOST_PAIRS,
    parameter int LAYERS = $clog2(PAIRS)
) (
    input  logic                       clk_i,
    input  logic [PAIRS*PAIR_BITS-1:0] pairs_i,    // of the words right of the diagonal, the nearest first
    input  logic [        2*PAIRS-1:0] path_i,     // their codes: a set bit is a minus sign
    input  logic [     2*ROW_BITS-1:0] offsets_i,  // for each code, +-diagonal - v, LAYERS + 1 cycles later
    output logic [     2*ROW_BITS-1:0] rows_o
);
  logic [PAIRS*PAIR_HALF_BITS-1:0] terms_q;
  logic [PAIRS-1:0] negated_q;
  logic [ROW_BITS-1:0] off_diagonal;
  logic carry;

  for (genvar k = 0; k < PAIRS; k++) begin : g_pair
    logic [PAIR_HALF_BITS-1:0] sum, difference, chosen;

    assign {difference, sum} = pairs_i[k*PAIR_BITS+:PAIR_BITS];
    assign chosen = (path_i[2*k] == path_i[(2*k)+1]) ? sum : difference;

    always_ff @(posedge clk_i) begin
      terms_q[k*PAIR_HALF_BITS+:PAIR_HALF_BITS] <= path_i[2*k] ? ~chosen : chosen;
      negated_q[k] <= path_i[2*k];
    end
  end

  bb1_rt_tree #(
      .TERMS(PAIRS),
      .TERM_BITS(PAIR_HALF_BITS),
      .SUM_BITS(ROW_BITS),
      .LAYERS(LAYERS)
  ) u_tree (
      .clk_i,
      .terms_i(terms_q),
      .carries_i(negated_q),
      .sum_o(off_diagonal),
      .carry_o(carry)
  );

  always_ff @(posedge clk_i) begin
    for (int code = 0; code < 2; code++) begin
      rows_o[code*ROW_BITS+:ROW_BITS] <= off_diagonal + offsets_i[code*ROW_BITS+:ROW_BITS] + ROW_BITS'(carry);
    end
  end
endmodule

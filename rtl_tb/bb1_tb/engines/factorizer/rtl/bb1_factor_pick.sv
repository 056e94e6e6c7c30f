// One word of a vector, a cycle later. Row 0 is in the lowest bits, here and in every other block.
module bb1_factor_pick
  import bb1_base_pkg::*;
  import bb1_factor_pkg::*;
#(
    parameter int BITS = 1
) (
    input  logic                 clk_i,
    input  logic [ROWS*BITS-1:0] vector_i,
    input  logic [USER_BITS-1:0] row_i,
    output logic [     BITS-1:0] word_o
);
  logic [BITS-1:0] words[ROWS];

  for (genvar row = 0; row < ROWS; row++) begin : g_row
    assign words[row] = vector_i[row*BITS+:BITS];
  end

  always_ff @(posedge clk_i) word_o <= words[row_i];
endmodule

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
  always_ff @(posedge clk_i) begin
    word_o <= vector_i[BITS-1:0];
    for (int row = 1; row < ROWS; row++) begin
      if (row_i == USER_BITS'(row)) word_o <= vector_i[row*BITS+:BITS];
    end
  end
endmodule

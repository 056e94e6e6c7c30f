// The valid of a pipelined block, which follows its operands by CYCLES.
module bb1_block_valid #(
    parameter int CYCLES = 1  // at least 1
) (
    input  logic clk_i,
    input  logic rst_ni,
    input  logic valid_i,
    output logic valid_o
);
  logic [CYCLES-1:0] valid_q;

  always_ff @(posedge clk_i) valid_q <= rst_ni ? CYCLES'({valid_q, valid_i}) : '0;

  assign valid_o = valid_q[CYCLES-1];
endmodule

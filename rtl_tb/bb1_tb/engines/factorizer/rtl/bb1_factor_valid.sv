// Valid bits, CYCLES later. A reset clears them all, so the words beside them need none.
module bb1_factor_valid #(
    parameter int BITS   = 1,
    parameter int CYCLES = 1   // at least 1
) (
    input  logic            clk_i,
    input  logic            rst_ni,
    input  logic [BITS-1:0] valid_i,
    output logic [BITS-1:0] valid_o
);
  logic [CYCLES*BITS-1:0] line_q, line_d;

  assign {valid_o, line_d} = {line_q, valid_i};
  always_ff @(posedge clk_i) line_q <= rst_ni ? line_d : '0;
endmodule

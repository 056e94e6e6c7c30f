// A word as it was CYCLES ago, and 0 until then. It brings a block's operands beside its results.
module bb1_past #(
    parameter int BITS   = 1,
    parameter int CYCLES = 1   // may be 0
) (
    input  logic            clk_i,
    input  logic [BITS-1:0] now_i,
    output logic [BITS-1:0] past_o
);
  logic [BITS-1:0] ago[CYCLES+1];

  assign ago[0] = now_i;
  for (genvar k = 1; k <= CYCLES; k++) begin : g_cycle
    logic [BITS-1:0] word_q = '0;
    always @(posedge clk_i) word_q <= ago[k-1];
    assign ago[k] = word_q;
  end
  assign past_o = ago[CYCLES];
endmodule

// A word, CYCLES later.
module bb1_delay #(
    parameter int BITS   = 1,
    parameter int CYCLES = 1   // at least 1
) (
    input  logic            clk_i,
    input  logic [BITS-1:0] word_i,
    output logic [BITS-1:0] word_o
);
  for (genvar k = 0; k < CYCLES; k++) begin : g_cycle
    logic [BITS-1:0] word_q;
    if (k == 0) begin : g_first
      always_ff @(posedge clk_i) word_q <= word_i;
    end else begin : g_next
      always_ff @(posedge clk_i) word_q <= g_cycle[k-1].word_q;
    end
  end

  assign word_o = g_cycle[CYCLES-1].word_q;
endmodule

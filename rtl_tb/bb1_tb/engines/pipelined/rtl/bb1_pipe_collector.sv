// The output: looks at one source in each cycle, and takes its result if there is room.
module bb1_pipe_collector #(
    parameter int SOURCES = 2,  // at least 2, so that a source has dropped its valid before its next turn
    parameter int BITS    = 1
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic [     SOURCES-1:0] valid_i,
    input  logic [SOURCES*BITS-1:0] words_i,
    output logic [     SOURCES-1:0] taken_o,

    output logic            valid_o,
    output logic [BITS-1:0] word_o,
    input  logic            ready_i
);
  logic [SOURCES-1:0] turn_q;

  always_ff @(posedge clk_i) begin
    taken_o <= '0;
    if (valid_o) valid_o <= !ready_i;
    else begin
      // The turn moves only while there is room, so that no rhythm of ready_i can pass a source over.
      turn_q  <= {turn_q[SOURCES-2:0], turn_q[SOURCES-1]};
      taken_o <= valid_i & turn_q;
      valid_o <= (valid_i & turn_q) != '0;
      for (integer k = 0; k < SOURCES; k++) begin
        if (turn_q[k]) word_o <= words_i[k*BITS+:BITS];
      end
    end
    if (!rst_ni) {valid_o, taken_o, turn_q} <= {1'b0, SOURCES'(0), SOURCES'(1)};
  end
endmodule

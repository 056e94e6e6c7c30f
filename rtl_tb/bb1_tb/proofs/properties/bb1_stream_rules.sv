// The rules for the sender of an AXI4-Stream, or of any port with valid and ready, from the first reset on.
// On a design's output they are proved. On its input, set ASSUMED: the solver then keeps to them.
module bb1_stream_rules #(
    parameter int   BITS         = 1,    // of all that travels with valid: data, ID, last and user
    parameter logic ASSUMED      = 1'b0,
    parameter int   RESET_CYCLES = 1     // the edges of a reset after which valid is low
) (
    input logic            clk_i,
    input logic            rst_ni,
    input logic            valid_i,
    input logic            ready_i,
    input logic [BITS-1:0] word_i
);
  logic [RESET_CYCLES-1:0] resets_q = '0;  // at the latest edges
  logic running_q = 1'b0;  // since a whole reset
  logic waited_q = 1'b0;
  logic [BITS-1:0] word_q;
  logic just_reset, running, waiting;

  assign just_reset = resets_q == '1;
  assign running = rst_ni && (running_q || just_reset);
  assign waiting = waited_q && rst_ni;

  always @(posedge clk_i) begin
    resets_q <= RESET_CYCLES'({resets_q, !rst_ni});
    running_q <= running;
    waited_q <= running && valid_i && !ready_i;
    word_q <= word_i;
  end

  if (ASSUMED) begin : g_input
    always_comb begin
      if (just_reset) no_input_in_a_reset : assume (!valid_i);
      if (waiting) a_waiting_input_stays : assume (valid_i && (word_i == word_q));
    end
  end else begin : g_output
    always_comb begin
      if (just_reset) a_reset_lowers_valid : assert (!valid_i);
      if (waiting) begin
        valid_stays_until_ready : assert (valid_i);
        the_word_stays_until_ready : assert (word_i == word_q);
        a_word_waits_and_leaves : cover (ready_i);
      end
    end
  end
endmodule

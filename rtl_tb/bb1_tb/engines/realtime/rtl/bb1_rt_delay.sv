// A word, CYCLES later. A long delay of a wide word is a ring in LUT RAM, far smaller than its registers.
// A reset may reorder the words that are under way, but none of them leaves after a later word.
module bb1_rt_delay #(
    parameter int BITS   = 1,
    parameter int CYCLES = 1   // at least 1
) (
    input  logic            clk_i,
    input  logic            rst_ni,
    input  logic [BITS-1:0] word_i,
    output logic [BITS-1:0] word_o
);
  if (CYCLES <= 3) begin : g_registers
    logic unused;

    bb1_delay #(.BITS(BITS), .CYCLES(CYCLES)) u_delay (.clk_i, .word_i, .word_o);
    assign unused = rst_ni;
  end else begin : g_ring
    localparam int WORDS = CYCLES - 1;
    localparam int ADDRESS_BITS = $clog2(WORDS);

    (* ram_style = "distributed" *)
    logic [BITS-1:0] words_q[WORDS];
    logic [ADDRESS_BITS-1:0] address_q;

    always_ff @(posedge clk_i) begin
      if (!rst_ni || (address_q == ADDRESS_BITS'(WORDS - 1))) address_q <= '0;
      else address_q <= address_q + 1'b1;
      words_q[address_q] <= word_i;
      word_o <= words_q[address_q];
    end
  end
endmodule

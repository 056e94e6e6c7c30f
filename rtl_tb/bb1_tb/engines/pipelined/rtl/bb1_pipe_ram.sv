// A block RAM, whose word comes CYCLES after its address. The RAM takes one cycle, and registers the rest.
// The engine never uses a word that it reads in the cycle in which it writes it.
module bb1_pipe_ram #(
    parameter int BITS   = 1,
    parameter int WORDS  = 2,
    parameter int CYCLES = 2
) (
    input  logic                     clk_i,
    input  logic                     write_i,
    input  logic [$clog2(WORDS)-1:0] write_address_i,
    input  logic [         BITS-1:0] word_i,
    input  logic [$clog2(WORDS)-1:0] read_address_i,
    output logic [         BITS-1:0] word_o
);
  (* ram_style = "block", no_rw_check *)
  logic [BITS-1:0] words_q[WORDS];
  logic [BITS-1:0] read_q;

  always_ff @(posedge clk_i) read_q <= words_q[read_address_i];

  always_ff @(posedge clk_i) begin
    if (write_i) words_q[write_address_i] <= word_i;
  end

  if (CYCLES == 1) begin : g_bare
    assign word_o = read_q;
  end else begin : g_registered
    bb1_pipe_delay #(
        .BITS  (BITS),
        .CYCLES(CYCLES - 1)
    ) u_delay (
        .clk_i,
        .word_i(read_q),
        .word_o
    );
  end
endmodule

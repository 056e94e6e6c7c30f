// One column of a stage's tables: a word for each pass, in two banks. An address is {bank, pass}, and its
// word follows by one cycle.
module bb1_rt_column #(
    parameter int BITS      = 8,
    parameter int CYCLES    = 1,
    parameter int PASS_BITS = 1
) (
    input  logic               clk_i,
    input  logic               write_i,
    input  logic [PASS_BITS:0] write_address_i,
    input  logic [   BITS-1:0] word_i,
    input  logic [PASS_BITS:0] read_address_i,
    input  logic               used_i,           // if not, the row ends before this column, and the word is 0
    output logic [   BITS-1:0] word_o
);
  if (CYCLES == 1) begin : g_registers
    // Vectors then read the banks in the order of time, so the output register can be the bank in use.
    logic [BITS-1:0] next_q;
    logic bank_q, unused;

    always_ff @(posedge clk_i) begin
      if (write_i) next_q <= word_i;
      bank_q <= read_address_i[PASS_BITS];
      if (!used_i) word_o <= '0;
      else if (read_address_i[PASS_BITS] != bank_q) word_o <= next_q;
    end

    assign unused = ^{write_address_i, read_address_i};
  end else begin : g_lut_ram
    (* ram_style = "distributed" *)
    logic [BITS-1:0] words_q[2 << PASS_BITS];

    always_ff @(posedge clk_i) begin
      if (write_i) words_q[write_address_i] <= word_i;
      word_o <= used_i ? words_q[read_address_i] : '0;
    end
  end
endmodule

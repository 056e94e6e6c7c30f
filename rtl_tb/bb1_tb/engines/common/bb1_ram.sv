// A memory that is written at the clock edge, and whose word comes CYCLES after its address.
//
// With no cycle it is an FPGA's LUT RAM. Otherwise it is a block RAM, which takes one cycle and registers
// the rest. A word that a block RAM reads in the cycle in which it writes it is undefined.
module bb1_ram #(
    parameter int BITS         = 1,
    parameter int WORDS        = bb1_pkg::TREE_LEVELS,
    parameter int CYCLES       = 0,
    parameter int ADDRESS_BITS = (WORDS > 1) ? $clog2(WORDS) : 1
) (
    input  logic                    clk_i,
    input  logic                    write_i,
    input  logic [ADDRESS_BITS-1:0] write_address_i,
    input  logic [        BITS-1:0] word_i,
    input  logic [ADDRESS_BITS-1:0] read_address_i,
    output logic [        BITS-1:0] word_o
);
  if (CYCLES == 0) begin : g_lut_ram
    logic [BITS-1:0] words_q[WORDS];

    always_ff @(posedge clk_i) begin
      if (write_i) words_q[write_address_i] <= word_i;
    end

    assign word_o = words_q[read_address_i];
  end else begin : g_block_ram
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
      bb1_delay #(.BITS(BITS), .CYCLES(CYCLES - 1)) u_delay (.clk_i, .word_i(read_q), .word_o);
    end
  end
endmodule

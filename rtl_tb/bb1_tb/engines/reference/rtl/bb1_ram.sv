// One word for each level: written at the clock edge, read without a clock. An FPGA's LUT RAM.
module bb1_ram
  import bb1_pkg::*;
#(
    parameter int BITS = 1
) (
    input  logic                  clk_i,
    input  logic                  write_i,
    input  logic [LEVEL_BITS-1:0] write_level_i,
    input  logic [      BITS-1:0] word_i,
    input  logic [LEVEL_BITS-1:0] read_level_i,
    output logic [      BITS-1:0] word_o
);
  logic [BITS-1:0] words_q[ANTENNAS];

  always_ff @(posedge clk_i) begin
    if (write_i) words_q[write_level_i] <= word_i;
  end

  assign word_o = words_q[read_level_i];
endmodule

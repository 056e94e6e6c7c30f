// A word for each of the two children that a search last formed at each level. They are the nodes of its
// path and their siblings, so every node that it can go to next is here.
module bb1_pipe_nodes
  import bb1_pipe_pkg::*;
#(
    parameter int BITS = 1
) (
    input  logic                  clk_i,
    input  logic                  write_i,
    input  logic [PLACE_BITS-1:0] write_place_i,
    input  logic [    2*BITS-1:0] children_i,
    input  logic [PLACE_BITS-1:0] place_i,        // AT_Y - RAM_CYCLES
    input  logic                  code_i,         // AT_Y
    input  logic                  root_i,         // AT_Y
    output logic [      BITS-1:0] node_o          // AT_NODE
);
  logic [2*BITS-1:0] pair;

  bb1_ram #(
      .BITS  (2 * BITS),
      .WORDS (PLACES),
      .CYCLES(RAM_CYCLES)
  ) u_pairs (
      .clk_i,
      .write_i,
      .write_address_i(write_place_i),
      .word_i(children_i),
      .read_address_i(place_i),
      .word_o(pair)
  );

  always_ff @(posedge clk_i) node_o <= root_i ? '0 : (code_i ? pair[BITS+:BITS] : pair[0+:BITS]);
endmodule

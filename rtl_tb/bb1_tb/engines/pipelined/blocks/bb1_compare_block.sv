// The block compare: bb1_pipe_less.
module bb1_compare_block
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  import bb1_pipe_pkg::*;
(
    input  logic clk_i,
    input  logic rst_ni,
    input  logic valid_i,
    output logic valid_o,

    input  logic [NUM_BITS-1:0] first_num_i,
    input  logic [  DEN_BITS:0] first_den_i,
    input  logic [  NUM_BITS:0] second_num_i,
    input  logic [  DEN_BITS:0] second_den_i,
    output logic                less_o
);
  logic [KEY_BITS-1:0] first, second;

  bb1_block_to_key u_first (.num_i({1'b0, first_num_i}), .den_i(first_den_i), .key_o(first));
  bb1_block_to_key u_second (.num_i(second_num_i), .den_i(second_den_i), .key_o(second));
  bb1_block_valid #(.CYCLES(AT_LESS - AT_KEY)) u_valid (.*);
  bb1_pipe_less u_less (.clk_i, .a_i(first), .b_i(second), .less_o);
endmodule

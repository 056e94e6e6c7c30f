// The block key: bb1_pipe_key.
module bb1_key_block
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  import bb1_pipe_pkg::*;
(
    input  logic clk_i,
    input  logic rst_ni,
    input  logic valid_i,
    output logic valid_o,

    input  logic [NUM_BITS-1:0] num_i,
    input  logic [DEN_BITS-1:0] den_i,
    input  logic                is_limit_i,
    output logic [  NUM_BITS:0] key_num_o,
    output logic [  DEN_BITS:0] key_den_o
);
  logic [KEY_BITS-1:0] key;
  logic upper;

  bb1_block_valid #(.CYCLES(AT_KEY - AT_BOUND)) u_valid (.*);
  bb1_delay #(.CYCLES(AT_KEY - 1 - AT_BOUND)) u_upper (.clk_i, .word_i(is_limit_i), .word_o(upper));
  bb1_pipe_key u_key (.clk_i, .num_i, .den_i, .upper_i(upper), .key_o(key));
  bb1_block_from_key u_value (.key_i(key), .num_o(key_num_o), .den_o(key_den_o));
endmodule

// The block key: one bb1_key for keys, and one for limits.
module bb1_key_block
  import bb1_pkg::*;
  import bb1_base_pkg::*;
(
    input  logic [NUM_BITS-1:0] num_i,
    input  logic [DEN_BITS-1:0] den_i,
    input  logic                is_limit_i,
    output logic [  NUM_BITS:0] key_num_o,
    output logic [  DEN_BITS:0] key_den_o
);
  logic [KEY_BITS-1:0] key, limit;

  bb1_key #(.UPPER(1'b0)) u_key (.num_i, .den_i, .key_o(key));
  bb1_key #(.UPPER(1'b1)) u_limit (.num_i, .den_i, .key_o(limit));
  bb1_block_from_key u_value (.key_i(is_limit_i ? limit : key), .num_o(key_num_o), .den_o(key_den_o));
endmodule

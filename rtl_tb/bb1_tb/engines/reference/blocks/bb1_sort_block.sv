// The block sort: bb1_sort.
module bb1_sort_block
  import bb1_pkg::*;
  import bb1_base_pkg::*;
(
    input  logic [    4*NUM_BITS-1:0] num_i,
    input  logic [4*(DEN_BITS+1)-1:0] den_i,
    input  logic [        NUM_BITS:0] limit_num_i,
    input  logic [        DEN_BITS:0] limit_den_i,
    input  logic                      root_i,
    output logic [               2:0] kept_o,
    output logic [               7:0] codes_o
);
  logic [4*KEY_BITS-1:0] keys;
  logic [KEY_BITS-1:0] limit;
  logic [3:0] filled;

  bb1_block_to_key u_limit (.num_i(limit_num_i), .den_i(limit_den_i), .key_o(limit));

  for (genvar code = 0; code < 4; code++) begin : g_child
    bb1_block_to_key u_key (
        .num_i({1'b0, num_i[code*NUM_BITS+:NUM_BITS]}),
        .den_i(den_i[code*(DEN_BITS+1)+:DEN_BITS+1]),
        .key_o(keys[code*KEY_BITS+:KEY_BITS])
    );
  end

  bb1_sort u_sort (.root_i, .keys_i(keys), .limit_i(limit), .filled_o(filled), .codes_o);

  assign kept_o = 3'(filled[0]) + 3'(filled[1]) + 3'(filled[2]) + 3'(filled[3]);
endmodule

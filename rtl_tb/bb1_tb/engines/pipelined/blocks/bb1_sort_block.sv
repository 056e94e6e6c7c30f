// The block sort: three bb1_pipe_less, and the move that bb1_pipe_control makes of their answers.
module bb1_sort_block
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  import bb1_pipe_pkg::*;
(
    input  logic clk_i,
    input  logic rst_ni,
    input  logic valid_i,
    output logic valid_o,

    input  logic [    2*NUM_BITS-1:0] num_i,
    input  logic [2*(DEN_BITS+1)-1:0] den_i,
    input  logic [        NUM_BITS:0] limit_num_i,
    input  logic [        DEN_BITS:0] limit_den_i,
    input  logic                      root_i,
    output logic [               1:0] kept_o,
    output logic [               1:0] codes_o
);
  logic [2*KEY_BITS-1:0] keys;
  logic [KEY_BITS-1:0] limit;
  logic [1:0] is_inside;
  logic [OP_BITS-1:0] unused_op;
  logic [LEVEL_BITS-1:0] unused_row;
  logic root, one_is_less, takes_one, keeps_both, keeps_none, unused_clear, unused_root, unused_saturated;

  bb1_block_valid #(.CYCLES(AT_MOVE - AT_KEY)) u_valid (.*);
  bb1_delay #(.CYCLES(AT_LESS - AT_KEY)) u_root (.clk_i, .word_i(root_i), .word_o(root));
  bb1_block_to_key u_limit (.num_i(limit_num_i), .den_i(limit_den_i), .key_o(limit));

  for (genvar code = 0; code < 2; code++) begin : g_child
    bb1_block_to_key u_key (
        .num_i({1'b0, num_i[code*NUM_BITS+:NUM_BITS]}),
        .den_i(den_i[code*(DEN_BITS+1)+:DEN_BITS+1]),
        .key_o(keys[code*KEY_BITS+:KEY_BITS])
    );
    bb1_pipe_less u_inside (.clk_i, .a_i(keys[code*KEY_BITS+:KEY_BITS]), .b_i(limit), .less_o(is_inside[code]));
  end

  bb1_pipe_less u_sort (.clk_i, .a_i(keys[KEY_BITS+:KEY_BITS]), .b_i(keys[0+:KEY_BITS]), .less_o(one_is_less));
  bb1_pipe_control u_control (
      .clk_i,
      .rst_ni,
      .op_i(bb1_pipe_pkg::EXPAND),
      .row_i(root ? bb1_pipe_pkg::TOP_ROW : '0),
      .start_i(1'b0),
      .saturated_i(2'b00),
      .inside_i(is_inside),
      .one_is_less_i(one_is_less),
      .answered_i(1'b0),
      .better_i(1'b0),
      .move_op_i(bb1_pipe_pkg::IDLE),
      .move_row_i(LEVEL_BITS'(0)),
      .empty_i(1'b0),
      .top_i(LEVEL_BITS'(0)),
      .stale_i(1'b0),
      .claim_i(1'b0),
      .launch_i(1'b0),
      .unload_i(1'b0),
      .clear_o(unused_clear),
      .to_root_o(unused_root),
      .take_one_o(takes_one),
      .push_o(keeps_both),
      .pop_o(keeps_none),
      .saturated_o(unused_saturated),
      .op_o(unused_op),
      .row_o(unused_row)
  );

  assign kept_o  = {keeps_both, !keeps_both && !keeps_none};
  assign codes_o = {keeps_both && !takes_one, takes_one};
endmodule

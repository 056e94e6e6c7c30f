// y, n and a of the four children, whatever the tables of bb1_sums hold.
module prove_node
  import bb1_pkg::*;
(
    input logic clk_i, clear_i, write_r_i, write_v_i, expand_i,
    input logic [LEVEL_BITS-1:0] write_level_i, write_column_i, level_i, child_level_i,
    input logic signed [R_BITS-1:0] r_re_i, r_im_i,
    input logic [V_BITS-1:0] v_re_i, v_im_i,
    input logic [1:0] code_i,
    input logic [X_BITS-1:0] x_i,
    input logic [N_BITS-1:0] n_i,
    input logic [A_BITS-1:0] a_i
);
  logic [3:0][N_BITS-1:0] n_o;
  logic [3:0][A_BITS-1:0] a_o;
  logic [3:0] saturated_o;
  logic [INNER_ROW_BITS-1:0] diagonal;
  logic is_root;

  bb1_sums u_block (.*);

  assign diagonal = INNER_ROW_BITS'(u_block.diagonal);
  assign is_root  = level_i == '0;

  bb1_y_rules u_re0 (.check_i(1'b1), .row_i(u_block.row_re + diagonal), .y_i(u_block.y_re0));
  bb1_y_rules u_re1 (.check_i(1'b1), .row_i(u_block.row_re - diagonal), .y_i(u_block.y_re1));
  bb1_y_rules u_im0 (.check_i(1'b1), .row_i(u_block.row_im + diagonal), .y_i(u_block.y_im0));
  bb1_y_rules u_im1 (.check_i(1'b1), .row_i(u_block.row_im - diagonal), .y_i(u_block.y_im1));

  for (genvar code = 0; code < 4; code++) begin : g_child
    bb1_sums_rules u_rules (
        .check_i(1'b1),
        .parent_n_i(is_root ? '0 : n_i),
        .parent_a_i(is_root ? '0 : a_i),
        .y_i({code[1] ? u_block.y_im1 : u_block.y_im0, code[0] ? u_block.y_re1 : u_block.y_re0}),
        .v_i({u_block.v_im, u_block.v_re}),
        .code_i(2'(code)),
        .n_i(n_o[code]),
        .a_i(a_o[code]),
        .saturated_i(saturated_o[code])
    );
  end
endmodule

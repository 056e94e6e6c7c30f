// One child's y, n and a. A trip that does not descend passes its node on, as if y were 0.
module prove_node
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  import bb1_pipe_pkg::*;
(
    input logic                 clk_i,
    input logic signed [ROW_BITS-1:0] sum_i,
    input logic                 descend_i,
    input logic signed [V_BITS-1:0] v_i,
    input logic [NODE_BITS-1:0] node_i
);
  logic [ROW_BITS-1:0] row;
  logic [Y_BITS-1:0] y;
  logic [V_BITS-1:0] v;
  logic [N_BITS-1:0] parent_n, n;
  logic [A_BITS-1:0] parent_a, a;
  logic filled, descends, saturated;

  bb1_pipe_child u_block (.*, .child_o({n, a}), .saturated_o(saturated));

  bb1_past #(.BITS(1 + ROW_BITS), .CYCLES(AT_CHILD - AT_ROW)) u_row (
      .clk_i,
      .now_i ({1'b1, sum_i}),
      .past_o({filled, row})
  );
  bb1_past #(.BITS(1), .CYCLES(AT_CHILD - AT_Y + 1)) u_descend (
      .clk_i,
      .now_i (descend_i),
      .past_o(descends)
  );
  bb1_past #(.BITS(Y_BITS + V_BITS), .CYCLES(AT_CHILD - AT_Y)) u_factors (
      .clk_i,
      .now_i ({u_block.y_q, v_i}),
      .past_o({y, v})
  );
  bb1_past #(.BITS(NODE_BITS), .CYCLES(AT_CHILD - AT_NODE)) u_parent (
      .clk_i,
      .now_i (node_i),
      .past_o({parent_n, parent_a})
  );

  bb1_y_rules u_y (.check_i(filled), .row_i(descends ? row : '0), .y_i(y));
  bb1_sums_rules u_sums (
      .check_i(filled),
      .parent_n_i(parent_n),
      .parent_a_i(parent_a),
      .y_i(y),
      .v_i(v),
      .code_i(1'b0),
      .n_i(n),
      .a_i(a),
      .saturated_i(saturated)
  );
endmodule

// One child's n, from its row's sum. The block keeps y to itself, so the rules work it out.
module prove_node
  import bb1_pkg::*;
  import bb1_spec_pkg::*;
  import bb1_rt_pkg::NODE_CYCLES;
(
    input logic                      clk_i,
    input logic [INNER_ROW_BITS-1:0] row_i,
    input logic [        N_BITS-1:0] parent_n_i
);
  logic signed [INNER_ROW_BITS-1:0] row;
  logic signed [Y_BITS-1:0] y;
  logic [N_BITS-1:0] parent_n, n;
  logic filled, saturated;

  bb1_rt_node u_block (.*, .n_o(n), .saturated_o(saturated));

  bb1_past #(.BITS(1 + INNER_ROW_BITS + N_BITS), .CYCLES(NODE_CYCLES)) u_past (
      .clk_i,
      .now_i ({1'b1, row_i, parent_n_i}),
      .past_o({filled, row, parent_n})
  );

  assign y = Y_BITS'(y_of(value_t'(row)));

  bb1_y_rules u_y (.check_i(filled), .row_i(row), .y_i(y));
  bb1_sums_rules u_sums (
      .check_i(filled),
      .parent_n_i(parent_n),
      .parent_a_i('0),
      .y_i(y),
      .v_i('0),
      .code_i('0),
      .n_i(n),
      .a_i('0),
      .saturated_i(saturated)
  );
endmodule

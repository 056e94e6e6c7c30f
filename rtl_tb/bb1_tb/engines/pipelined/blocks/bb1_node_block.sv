// The block node: bb1_pipe_row, and for each child bb1_pipe_child and bb1_pipe_bound. The operands are at
// stage 1 of a lane.
module bb1_node_block
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  import bb1_pipe_pkg::*;
(
    input  logic clk_i,
    input  logic rst_ni,
    input  logic valid_i,
    output logic valid_o,

    input  logic [       X_BITS-1:0] x_i,
    input  logic [LEVELS*R_BITS-1:0] r_i,
    input  logic [       R_BITS-2:0] diagonal_i,
    input  logic [       V_BITS-1:0] v_i,
    input  logic [       N_BITS-1:0] parent_n_i,
    input  logic [       A_BITS-1:0] parent_a_i,
    input  logic [    REST_BITS-1:0] rest_i,
    output logic [     2*N_BITS-1:0] n_o,
    output logic [     2*A_BITS-1:0] a_o,
    output logic [   2*NUM_BITS-1:0] num_o,
    output logic [   2*DEN_BITS-1:0] den_o,
    output logic [              1:0] saturated_o
);
  logic [ROW_BITS-1:0] total;
  logic [2*ROW_BITS-1:0] totals, sums;
  logic [V_BITS-1:0] v;
  logic [NODE_BITS-1:0] parent;
  logic [REST_BITS-1:0] rest;
  logic unused;

  // The engine's loader adds up the row.
  always @* begin
    total = '0;
    for (int j = 0; j < LEVELS; j++) total = total + ROW_BITS'($signed(r_i[j*R_BITS+:R_BITS]));
  end

  bb1_block_valid #(.CYCLES(AT_BOUND - 1)) u_valid (.*);
  bb1_delay #(.BITS(2 * ROW_BITS), .CYCLES(AT_PARTS - 1)) u_totals (
      .clk_i,
      .word_i({total - ROW_BITS'(diagonal_i), total + ROW_BITS'(diagonal_i)}),
      .word_o(totals)
  );
  bb1_delay #(.BITS(V_BITS), .CYCLES(AT_Y - 1)) u_v (.clk_i, .word_i(v_i), .word_o(v));
  bb1_delay #(.BITS(NODE_BITS), .CYCLES(AT_NODE - 1)) u_parent (
      .clk_i,
      .word_i({parent_n_i, parent_a_i}),
      .word_o(parent)
  );
  bb1_delay #(.BITS(REST_BITS), .CYCLES(AT_FACTORS - 1)) u_rest (.clk_i, .word_i(rest_i), .word_o(rest));

  bb1_pipe_row u_row (
      .clk_i,
      .columns_i(r_i[R_BITS+:COLUMNS_BITS]),
      .x_i(x_i[LEVELS-1:1]),
      .totals_i(totals),
      .sums_o(sums)
  );

  for (genvar code = 0; code < 2; code++) begin : g_child
    logic [NODE_BITS-1:0] child;
    logic saturated;

    bb1_pipe_child u_child (
        .clk_i,
        .sum_i(sums[code*ROW_BITS+:ROW_BITS]),
        .descend_i(1'b1),
        .v_i(v),
        .node_i(parent),
        .child_o(child),
        .saturated_o(saturated)
    );
    bb1_pipe_bound u_bound (
        .clk_i,
        .node_i(child),
        .rest_i(rest),
        .num_o (num_o[code*NUM_BITS+:NUM_BITS]),
        .den_o (den_o[code*DEN_BITS+:DEN_BITS])
    );
    bb1_delay #(.BITS(NODE_BITS + 1), .CYCLES(AT_BOUND - AT_CHILD)) u_wait (
        .clk_i,
        .word_i({child, saturated}),
        .word_o({n_o[code*N_BITS+:N_BITS], a_o[code*A_BITS+:A_BITS], saturated_o[code]})
    );
  end

  assign unused = x_i[0];
endmodule

// The block node: bb1_rt_row, and bb1_rt_node for each child.
module bb1_node_block
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  import bb1_rt_pkg::*;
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
    output logic [     2*N_BITS-1:0] n_o,
    output logic [              1:0] saturated_o
);
  localparam int LAYERS = $clog2(MOST_PAIRS);

  logic [MOST_PAIRS*PAIR_BITS-1:0] pairs;
  logic [ROW_BITS-1:0] diagonal, v;
  logic [2*ROW_BITS-1:0] offsets, rows;
  logic [N_BITS-1:0] parent_n;

  // The engine's loader forms the pairs, and its stages the offsets.
  for (genvar k = 0; k < MOST_PAIRS; k++) begin : g_pair
    logic [PAIR_HALF_BITS-1:0] first, second;

    assign first = PAIR_HALF_BITS'($signed(r_i[(2*k)*R_BITS+:R_BITS]));
    assign second = PAIR_HALF_BITS'($signed(r_i[((2*k)+1)*R_BITS+:R_BITS]));
    assign pairs[k*PAIR_BITS+:PAIR_BITS] = {first - second, first + second};
  end

  assign diagonal = ROW_BITS'(diagonal_i);
  assign v = ROW_BITS'($signed(v_i));

  bb1_block_valid #(.CYCLES(LAYERS + 2 + NODE_CYCLES)) u_valid (.*);
  bb1_delay #(.BITS(2 * ROW_BITS), .CYCLES(LAYERS + 1)) u_offsets (
      .clk_i,
      .word_i({-diagonal - v, diagonal - v}),
      .word_o(offsets)
  );
  bb1_delay #(.BITS(N_BITS), .CYCLES(LAYERS + 2)) u_parent_n (.clk_i, .word_i(parent_n_i), .word_o(parent_n));

  bb1_rt_row u_row (.clk_i, .pairs_i(pairs), .path_i(x_i), .offsets_i(offsets), .rows_o(rows));

  for (genvar code = 0; code < 2; code++) begin : g_child
    bb1_rt_node u_node (
        .clk_i,
        .row_i(rows[code*ROW_BITS+:ROW_BITS]),
        .parent_n_i(parent_n),
        .n_o(n_o[code*N_BITS+:N_BITS]),
        .saturated_o(saturated_o[code])
    );
  end
endmodule

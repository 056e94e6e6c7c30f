// A node is its n and its index, from which bb1_rt_level finds its path.
module prove_select
  import bb1_pkg::*;
  import bb1_rt_pkg::*;
(
    input logic                            clk_i,
    input logic [2*K_BEST-1:0][N_BITS-1:0] n_i,
    input logic [2*K_BEST-1:0]             present_i
);
  localparam int CHILDREN = 2 * K_BEST;
  localparam int INDEX_BITS = $clog2(CHILDREN);

  logic [CHILDREN-1:0][N_BITS-1:0] n;
  logic [CHILDREN-1:0][INDEX_BITS+N_BITS-1:0] nodes;
  logic [CHILDREN-1:0] present;
  logic [K_BEST-1:0][N_BITS-1:0] n_o;
  logic [K_BEST-1:0][INDEX_BITS-1:0] index_o;
  logic [K_BEST-1:0][INDEX_BITS+N_BITS-1:0] chosen;
  logic [K_BEST-1:0] taken;
  logic filled;

  bb1_rt_select u_block (.*);

  bb1_past #(.BITS(1 + CHILDREN * (N_BITS + 1)), .CYCLES(SELECT_CYCLES)) u_past (
      .clk_i,
      .now_i ({1'b1, present_i, n_i}),
      .past_o({filled, present, n})
  );

  always_comb begin
    for (int k = 0; k < CHILDREN; k++) nodes[k] = {INDEX_BITS'(k), n[k]};
    for (int k = 0; k < K_BEST; k++) {taken[k], chosen[k]} = {present[index_o[k]], index_o[k], n_o[k]};
  end

  bb1_select_rules #(.NODE_BITS(INDEX_BITS + N_BITS)) u_rules (
      .check_i(filled),
      .present_i(present),
      .keys_i(n),
      .nodes_i(nodes),
      .filled_i(taken),
      .chosen_i(chosen)
  );
endmodule

// One level of the search: from the survivors above it to its own, in LAYERS + 2 + NODE_CYCLES +
// SELECT_CYCLES cycles. A path has the latest code in its lowest bit, so after the last level it is x.
module bb1_rt_level
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  import bb1_rt_pkg::*;
#(
    parameter int PATH_BITS = LEVELS - 1,           // of a parent
    parameter int PAIRS     = (PATH_BITS + 1) / 2,
    parameter int LAYERS    = $clog2(PAIRS)
) (
    input logic clk_i,
    input logic rst_ni,

    input logic [SURVIVORS*PATH_BITS-1:0] paths_i,
    input logic [   SURVIVORS*N_BITS-1:0] n_i,
    input logic [          SURVIVORS-1:0] present_i,    // near the root, there are fewer than K
    input logic                           saturated_i,  // an n of this vector has been
    input logic [    PAIRS*PAIR_BITS-1:0] pairs_i,
    input logic [         2*ROW_BITS-1:0] offsets_i,    // LAYERS + 1 cycles after the others

    output logic [SURVIVORS*X_BITS-1:0] paths_o,
    output logic [SURVIVORS*N_BITS-1:0] n_o,
    output logic                        saturated_o
);
  localparam int CHILDREN = 2 * SURVIVORS;
  localparam int INDEX_BITS = $clog2(CHILDREN);
  localparam int ROWS_AT = LAYERS + 2;
  localparam int CHILDREN_AT = ROWS_AT + NODE_CYCLES;
  localparam int SELECTED_AT = CHILDREN_AT + SELECT_CYCLES;

  logic [SURVIVORS*PATH_BITS-1:0] parent_paths;
  logic [SURVIVORS*N_BITS-1:0] parent_n;
  logic [SURVIVORS-1:0] parent_present;
  logic [CHILDREN*N_BITS-1:0] child_n;
  logic [CHILDREN-1:0] child_present, child_saturated;
  logic [SURVIVORS*INDEX_BITS-1:0] indices;
  logic saturated_above;

  bb1_rt_delay #(.BITS(SURVIVORS * N_BITS), .CYCLES(ROWS_AT)) u_parent_n (
      .clk_i,
      .rst_ni,
      .word_i(n_i),
      .word_o(parent_n)
  );
  bb1_delay #(.BITS(SURVIVORS + 1), .CYCLES(CHILDREN_AT)) u_flags (
      .clk_i,
      .word_i({present_i, saturated_i}),
      .word_o({parent_present, saturated_above})
  );
  bb1_rt_delay #(.BITS(SURVIVORS * PATH_BITS), .CYCLES(SELECTED_AT)) u_parent_paths (
      .clk_i,
      .rst_ni,
      .word_i(paths_i),
      .word_o(parent_paths)
  );

  for (genvar parent = 0; parent < SURVIVORS; parent++) begin : g_parent
    logic [2*ROW_BITS-1:0] rows;

    bb1_rt_row #(.PAIRS(PAIRS), .LAYERS(LAYERS)) u_row (
        .clk_i,
        .pairs_i,
        .path_i((2 * PAIRS)'(paths_i[parent*PATH_BITS+:PATH_BITS])),
        .offsets_i,
        .rows_o(rows)
    );

    for (genvar code = 0; code < 2; code++) begin : g_code
      localparam int CHILD = (2 * parent) + code;

      bb1_rt_node u_node (
          .clk_i,
          .row_i(rows[code*ROW_BITS+:ROW_BITS]),
          .parent_n_i(parent_n[parent*N_BITS+:N_BITS]),
          .n_o(child_n[CHILD*N_BITS+:N_BITS]),
          .saturated_o(child_saturated[CHILD])
      );
      assign child_present[CHILD] = parent_present[parent];
    end
  end

  bb1_rt_select u_select (
      .clk_i,
      .n_i(child_n),
      .present_i(child_present),
      .n_o,
      .index_o(indices)
  );
  bb1_delay #(.BITS(1), .CYCLES(SELECT_CYCLES)) u_saturated (
      .clk_i,
      .word_i(saturated_above || ((child_saturated & child_present) != '0)),
      .word_o(saturated_o)
  );

  // A child's index is {its parent's place, its code}.
  for (genvar place = 0; place < SURVIVORS; place++) begin : g_place
    logic [INDEX_BITS-1:0] index;
    logic [ PATH_BITS-1:0] path;

    assign index = indices[place*INDEX_BITS+:INDEX_BITS];

    always @* begin
      path = parent_paths[PATH_BITS-1:0];
      for (int parent = 1; parent < SURVIVORS; parent++) begin
        if ((index >> 1) == INDEX_BITS'(parent)) path = parent_paths[parent*PATH_BITS+:PATH_BITS];
      end
    end

    assign paths_o[place*X_BITS+:X_BITS] = X_BITS'({path, index[0]});
  end
endmodule

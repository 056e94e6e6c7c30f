// One lane: a ring of STAGES stages, each of which holds another search. A trip round it is one step.
// op, slot and row go round with each search. All else that it owns waits for it in block RAM.
module bb1_pipe_lane
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  import bb1_pipe_pkg::*;
#(
    parameter int ID_BITS = 1
) (
    input logic clk_i,
    input logic rst_ni,

    // To and from bb1_pipe_loader
    output logic                  vacant_o,
    input  logic                  select_i,
    input  logic                  r_valid_i,
    input  logic [    R_BITS-1:0] r_i,
    input  logic                  row_end_i,
    input  logic [LEVEL_BITS-1:0] row_i,
    input  logic [2*ROW_BITS-1:0] totals_i,
    input  logic                  v_valid_i,
    input  logic [LEVEL_BITS-1:0] level_i,
    input  logic [    V_BITS-1:0] v_i,
    input  logic                  start_i,
    input  logic [ REST_BITS-1:0] rest_i,
    input  logic                  filled_i,
    input  logic [   ID_BITS-1:0] id_i,

    output logic                   result_valid_o,
    output logic [    ID_BITS-1:0] result_id_o,
    output logic [RESULT_BITS-1:0] result_word_o,
    input  logic                   result_taken_i,

    output logic                  trace_valid_o,
    output logic [   ID_BITS-1:0] trace_id_o,
    output logic [TRACE_BITS-1:0] trace_word_o
);
  localparam int AT_NODE_PLACE = AT_Y - RAM_CYCLES;

  // By stage
  logic [STAGES-1:0][OP_BITS-1:0] op;
  logic [STAGES-1:0][SLOT_BITS-1:0] slot;
  logic [STAGES-1:0][LEVEL_BITS-1:0] row;
  logic [OP_BITS-1:0] first_op;
  logic [SLOT_BITS-1:0] first_slot_q, move_slot;
  logic [LEVEL_BITS-1:0] first_row;
  logic [AT_MOVE*OP_BITS-1:0] op_q;
  logic [AT_MOVE*SLOT_BITS-1:0] slot_q;
  logic [AT_MOVE*LEVEL_BITS-1:0] row_q;

  // The trip's node, and its children
  logic [X_BITS-1:0] x;
  logic [PLACE_BITS-1:0] node_place_q;
  logic first_code, code, root_q;
  logic [NODE_BITS-1:0] node;
  logic [KEY_BITS-1:0] node_key;
  logic [COLUMNS_BITS-1:0] columns;
  logic [2*ROW_BITS-1:0] totals, sums;
  logic [V_BITS-1:0] v;
  logic [REST_BITS-1:0] rest;
  logic [2*NODE_BITS-1:0] children;
  logic [2*KEY_BITS-1:0] keys;

  // What the trip finds, and the move that follows
  logic first_start, start, one_is_less, answered, better;
  logic [1:0] first_saturations, saturations, is_inside;
  logic claim, launch, clear, to_root, take_one, push, pop, saturates, refused, empty, stale, adopts, done;
  logic [LEVEL_BITS-1:0] top;
  logic [SLOT_BITS-1:0] vacant_slot;

  // The result
  logic [ID_BITS-1:0] new_id, trip_id, id;
  logic [X_BITS-1:0] best_x;
  logic [NODES_BITS-1:0] nodes;
  logic [DEPTH_BITS-1:0] depth, peak;
  logic overflow, budget_hit, saturated, unused;

  assign op = {op_q, first_op};
  assign slot = {slot_q, first_slot_q};
  assign row = {row_q, first_row};
  assign move_slot = slot[AT_MOVE-RAM_CYCLES];
  assign adopts = first_op == ADOPT;
  assign done = op[AT_MOVE] == DONE;

  always_ff @(posedge clk_i) begin
    first_slot_q <= (!rst_ni || (first_slot_q == SLOT_BITS'(STAGES - 1))) ? '0 : (first_slot_q + 1'b1);
    op_q <= rst_ni ? (AT_MOVE * OP_BITS)'({op_q, refused ? DONE : first_op}) : {AT_MOVE{IDLE}};
    slot_q <= (AT_MOVE * SLOT_BITS)'({slot_q, first_slot_q});
    row_q <= (AT_MOVE * LEVEL_BITS)'({row_q, first_row});

    node_place_q <= {slot[AT_NODE_PLACE-1], row[AT_NODE_PLACE-1] + LEVEL_BITS'(descends(op[AT_NODE_PLACE-1]))};
    root_q <= descends(op[AT_Y-1]) && row[AT_Y-1] == TOP_ROW;
  end

  bb1_pipe_tables u_tables (
      .vacant_slot_i(vacant_slot),
      .r_slot_i(first_slot_q),
      .r_row_i(first_row),
      .columns_o(columns),
      .totals_place_i({slot[AT_PARTS-RAM_CYCLES], row[AT_PARTS-RAM_CYCLES]}),
      .totals_o(totals),
      .v_place_i({slot[AT_Y-RAM_CYCLES-1], row[AT_Y-RAM_CYCLES-1]}),
      .v_o(v),
      .start_o(first_start),
      .rest_place_i({slot[AT_FACTORS-RAM_CYCLES-1], row[AT_FACTORS-RAM_CYCLES-1]}),
      .rest_o(rest),
      .*
  );
  bb1_pipe_row u_row (
      .clk_i,
      .columns_i(columns),
      .x_i(x[LEVELS-1:1]),
      .totals_i(totals),
      .sums_o(sums)
  );
  bb1_pipe_nodes #(.BITS(NODE_BITS)) u_nodes (
      .clk_i,
      .write_i(descends(op[AT_CHILD])),
      .write_place_i({slot[AT_CHILD], row[AT_CHILD]}),
      .children_i(children),
      .place_i(node_place_q),
      .code_i(code),
      .root_i(root_q),
      .node_o(node)
  );

  for (genvar k = 0; k < 2; k++) begin : g_child
    localparam logic FORMS_LIMIT = k == 0 && EXACT_LEAF != 0;

    logic [NUM_BITS-1:0] num;
    logic [DEN_BITS-1:0] den;

    bb1_pipe_child u_child (
        .clk_i,
        .sum_i(sums[k*ROW_BITS+:ROW_BITS]),
        .descend_i(descends(op[AT_Y-1])),
        .v_i(v),
        .node_i(node),
        .child_o(children[k*NODE_BITS+:NODE_BITS]),
        .saturated_o(first_saturations[k])
    );
    bb1_pipe_bound u_bound (
        .clk_i,
        .node_i(children[k*NODE_BITS+:NODE_BITS]),
        .rest_i(rest),
        .num_o (num),
        .den_o (den)
    );
    bb1_pipe_key u_key (
        .clk_i,
        .num_i  (num),
        .den_i  (den),
        .upper_i(FORMS_LIMIT && sets_best(op[AT_KEY-1])),
        .key_o  (keys[k*KEY_BITS+:KEY_BITS])
    );
  end

  bb1_pipe_radius u_radius (
      .clk_i,
      .rst_ni,
      .radius_slot_i(slot[AT_BOUND-RAM_CYCLES]),
      .bound_slot_i(slot[AT_BOUND]),
      .bound_op_i(op[AT_BOUND]),
      .leaf_i(row[AT_BOUND] == '0),
      .num_i(g_child[0].num),
      .den_i(g_child[0].den),
      .limit_slot_i(slot[AT_KEY-RAM_CYCLES-1]),
      .key_slot_i(slot[AT_KEY]),
      .key_op_i(op[AT_KEY]),
      .keys_i(keys),
      .inside_o(is_inside),
      .answered_o(answered),
      .better_o(better)
  );
  bb1_pipe_less u_sort (
      .clk_i,
      .a_i(keys[KEY_BITS+:KEY_BITS]),
      .b_i(keys[0+:KEY_BITS]),
      .less_o(one_is_less)
  );

  bb1_delay #(.CYCLES(AT_Y - 2)) u_code (.clk_i, .word_i(first_code), .word_o(code));
  bb1_delay #(.CYCLES(AT_LESS - AT_Y)) u_start (.clk_i, .word_i(first_start), .word_o(start));
  bb1_delay #(
      .BITS  (2),
      .CYCLES(AT_LESS - AT_CHILD)
  ) u_saturations (
      .clk_i,
      .word_i(first_saturations),
      .word_o(saturations)
  );

  bb1_pipe_control u_control (
      .clk_i,
      .rst_ni,
      .op_i(op[AT_LESS]),
      .row_i(row[AT_LESS]),
      .start_i(start),
      .saturated_i(saturations),
      .inside_i(is_inside),
      .one_is_less_i(one_is_less),
      .answered_i(answered),
      .better_i(better),
      .move_op_i(op[AT_MOVE]),
      .move_row_i(row[AT_MOVE]),
      .empty_i(empty),
      .top_i(top),
      .stale_i(stale),
      .claim_i(claim),
      .launch_i(launch),
      .unload_i(!result_valid_o),
      .clear_o(clear),
      .to_root_o(to_root),
      .take_one_o(take_one),
      .push_o(push),
      .pop_o(pop),
      .saturated_o(saturates),
      .op_o(first_op),
      .row_o(first_row)
  );
  bb1_pipe_path u_path (
      .clk_i,
      .clear_i(to_root),
      .take_one_i(take_one),
      .row_i(row[AT_MOVE]),
      .pop_i(pop),
      .top_i(top),
      .save_op_i(op[1]),
      .save_row_i(row[1]),
      .save_slot_i(slot[1]),
      .move_slot_i(move_slot),
      .x_o(x),
      .code_o(first_code),
      .best_o(best_x)
  );
  bb1_pipe_stack u_stack (
      .clk_i,
      .clear_i(clear),
      .push_i(push),
      .pop_i(pop),
      .row_i(row[AT_MOVE]),
      .adopt_i(adopts),
      .entry_slot_i(first_slot_q),
      .top_slot_i(slot[1]),
      .save_slot_i(slot[1+RAM_CYCLES]),
      .move_slot_i(move_slot),
      .depth_o(depth),
      .empty_o(empty),
      .top_o(top),
      .stale_o(stale),
      .peak_o(peak),
      .overflow_o(overflow)
  );
  bb1_pipe_tally #(.ID_BITS(ID_BITS)) u_tally (
      .clk_i,
      .clear_i(clear),
      .new_id_i(new_id),
      .saturated_i(saturates),
      .visit_i(visits(first_op, first_row)),
      .refused_o(refused),
      .save_slot_i(slot[1]),
      .trip_id_o(trip_id),
      .move_slot_i(move_slot),
      .id_o(id),
      .nodes_o(nodes),
      .budget_hit_o(budget_hit),
      .saturated_o(saturated)
  );
  bb1_pipe_vacancy #(.ID_BITS(ID_BITS)) u_vacancy (
      .clk_i,
      .rst_ni,
      .vacant_o,
      .filled_i(filled_i && select_i),
      .id_i,
      .move_op_i(op[AT_MOVE]),
      .claim_o(claim),
      .launch_o(launch),
      .id_o(new_id),
      .op_i(first_op),
      .slot_i(first_slot_q),
      .vacant_slot_o(vacant_slot)
  );
  bb1_pipe_result #(.ID_BITS(ID_BITS)) u_result (
      .clk_i,
      .rst_ni,
      .best_i(sets_best(op[AT_CHILD])),
      .best_slot_i(slot[AT_CHILD]),
      .leaf_i(children[0+:NODE_BITS]),
      .move_slot_i(move_slot),
      .done_i(done),
      .id_i(id),
      .x_i(best_x),
      .nodes_i(nodes),
      .peak_i(peak),
      .overflow_i(overflow),
      .budget_hit_i(budget_hit),
      .saturated_i(saturated),
      .valid_o(result_valid_o),
      .id_o(result_id_o),
      .word_o(result_word_o),
      .taken_i(result_taken_i)
  );

  // Only the trace needs a key again.
  bb1_pipe_nodes #(.BITS(KEY_BITS)) u_keys (
      .clk_i,
      .write_i(descends(op[AT_KEY])),
      .write_place_i({slot[AT_KEY], row[AT_KEY]}),
      .children_i(keys),
      .place_i(node_place_q),
      .code_i(code),
      .root_i(1'b0),
      .node_o(node_key)
  );
  bb1_pipe_trace #(.ID_BITS(ID_BITS)) u_trace (
      .clk_i,
      .rst_ni,
      .id_i(trip_id),
      .x_i(x),
      .depth_i(depth),
      .op_i(op[AT_NODE]),
      .row_i(row[AT_NODE]),
      .node_i(node),
      .key_i(node_key),
      .valid_o(trace_valid_o),
      .id_o(trace_id_o),
      .word_o(trace_word_o)
  );

  assign unused = ^{op, slot, row};
endmodule

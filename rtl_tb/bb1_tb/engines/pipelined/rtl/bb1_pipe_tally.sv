// Each search's ID, its count of visited nodes, and the flags budget_hit and saturated.
module bb1_pipe_tally
  import bb1_pkg::*;
  import bb1_pipe_pkg::*;
#(
    parameter int ID_BITS = 1
) (
    input logic clk_i,

    input logic               clear_i,      // AT_MOVE, as are the next two
    input logic [ID_BITS-1:0] new_id_i,
    input logic               saturated_i,

    input  logic                 visit_i,      // stage 0
    output logic                 refused_o,    // stage 0: the budget ends the search instead
    input  logic [SLOT_BITS-1:0] save_slot_i,  // stage 1
    output logic [  ID_BITS-1:0] trip_id_o,    // stage 1
    input  logic [SLOT_BITS-1:0] move_slot_i,  // AT_MOVE - RAM_CYCLES

    output logic [   ID_BITS-1:0] id_o,          // AT_MOVE, as are the others
    output logic [NODES_BITS-1:0] nodes_o,
    output logic                  budget_hit_o,
    output logic                  saturated_o
);
  // A budget that does not fit the count is above the size of the tree.
  localparam logic BUDGETED = NODE_BUDGET != 0 && (NODE_BUDGET >> NODES_BITS) == 0;

  logic [ID_BITS-1:0] id_q;
  logic [NODES_BITS-1:0] nodes_q, nodes_1_q;
  logic spent_q, budget_hit_q, budget_hit_1_q, saturated_q, saturated_1_q;

  assign refused_o = visit_i && spent_q;

  always_ff @(posedge clk_i) begin
    // Stage 0
    id_q <= clear_i ? new_id_i : id_o;
    {nodes_q, budget_hit_q, saturated_q} <= clear_i ? '0 : {nodes_o, budget_hit_o, saturated_o || saturated_i};
    spent_q <= BUDGETED && nodes_o == NODES_BITS'(NODE_BUDGET);

    // Stage 1
    trip_id_o <= id_q;
    nodes_1_q <= nodes_q + NODES_BITS'(visit_i && !spent_q);
    budget_hit_1_q <= budget_hit_q || refused_o;
    saturated_1_q <= saturated_q;
  end

  bb1_ram #(
      .BITS  (ID_BITS + NODES_BITS + 2),
      .WORDS (STAGES),
      .CYCLES(RAM_CYCLES)
  ) u_state (
      .clk_i,
      .write_i(1'b1),
      .write_address_i(save_slot_i),
      .word_i({trip_id_o, nodes_1_q, budget_hit_1_q, saturated_1_q}),
      .read_address_i(move_slot_i),
      .word_o({id_o, nodes_o, budget_hit_o, saturated_o})
  );
endmodule

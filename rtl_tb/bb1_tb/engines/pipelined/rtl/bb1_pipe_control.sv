// The rules of the search: from what a trip has found to what the next one does.
module bb1_pipe_control
  import bb1_pkg::*;
  import bb1_pipe_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    // AT_LESS
    input logic [   OP_BITS-1:0] op_i,
    input logic [LEVEL_BITS-1:0] row_i,
    input logic                  start_i,
    input logic [           1:0] saturated_i,
    input logic [           1:0] inside_i,
    input logic                  one_is_less_i,
    input logic                  answered_i,
    input logic                  better_i,

    // AT_MOVE
    input  logic [   OP_BITS-1:0] move_op_i,
    input  logic [LEVEL_BITS-1:0] move_row_i,
    input  logic                  empty_i,
    input  logic [LEVEL_BITS-1:0] top_i,
    input  logic                  stale_i,
    input  logic                  claim_i,      // the loader wants a slot
    input  logic                  launch_i,     // it has filled its slot
    input  logic                  unload_i,     // there is room for a result
    output logic                  clear_o,      // a new search
    output logic                  to_root_o,
    output logic                  take_one_o,
    output logic                  push_o,
    output logic                  pop_o,
    output logic                  saturated_o,

    // Stage 0
    output logic [   OP_BITS-1:0] op_o,
    output logic [LEVEL_BITS-1:0] row_o
);
  logic [1:0] formed, kept;
  logic leaf, exact, passes, fails, test_top;
  logic enter_q, leaf_q;  // go on with a node at level `row`: a child, or the node that has passed
  logic [OP_BITS-1:0] op_d;

  assign formed = {ROOT_CHILDREN == 2 || row_i != TOP_ROW, 1'b1};
  assign kept = inside_i & formed;
  assign leaf = row_i == '0;
  assign exact = EXACT_LEAF != 0 && leaf;
  assign passes = exact ? (answered_i && better_i) : inside_i[0];
  assign fails = exact ? (answered_i && !better_i) : !inside_i[0];
  assign test_top = stale_i || (top_i == '0);  // the popped node may fail

  always_ff @(posedge clk_i) begin
    leaf_q <= leaf;
    clear_o <= op_i == LOAD;
    to_root_o <= op_i == LOAD || op_i == SEED;
    {enter_q, take_one_o, push_o, pop_o, saturated_o} <= '0;
    case (op_i)
      WALK: {enter_q, take_one_o, saturated_o} <= {1'b1, start_i, saturated_i[start_i]};
      EXPAND: begin
        {enter_q, push_o, pop_o} <= {kept != '0, &kept, kept == '0};
        take_one_o <= kept[1] && (!kept[0] || one_is_less_i);
        saturated_o <= (saturated_i & formed) != '0;
      end
      TEST: {enter_q, pop_o} <= {passes, fails};
      ADOPT: pop_o <= 1'b1;
      default: ;
    endcase
  end

  always @* begin
    op_d = move_op_i;
    case (move_op_i)
      IDLE: if (claim_i) op_d = LOAD;
      LOAD: if (launch_i) op_d = WALK;
      WALK: if (leaf_q) op_d = SEED;
      SEED: op_d = EXPAND;
      DONE: if (unload_i) op_d = IDLE;
      default: begin
        if (pop_o) begin
          if (empty_i) op_d = DONE;
          else if (test_top) op_d = TEST;
          else op_d = EXPAND;
        end else if (enter_q) begin
          // A kept child passes, unless it is a leaf that has yet to take the exact test.
          if (!leaf_q) op_d = EXPAND;
          else if ((EXACT_LEAF != 0) && (move_op_i == EXPAND)) op_d = TEST;
          else op_d = ADOPT;
        end
      end
    endcase
  end

  always_ff @(posedge clk_i) begin
    op_o <= rst_ni ? op_d : IDLE;
    if (to_root_o) row_o <= TOP_ROW;
    else if (pop_o) row_o <= test_top ? top_i : (top_i - 1'b1);
    else row_o <= (enter_q && !leaf_q) ? (move_row_i - 1'b1) : move_row_i;
  end
endmodule

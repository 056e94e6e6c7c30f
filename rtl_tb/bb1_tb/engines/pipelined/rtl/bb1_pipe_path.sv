// Each search's path x, and that of its best leaf.
module bb1_pipe_path
  import bb1_pkg::*;
  import bb1_pipe_pkg::*;
(
    input logic clk_i,

    input logic                  clear_i,     // AT_MOVE, as are the next four
    input logic                  take_one_i,  // go to the child of code 1
    input logic [LEVEL_BITS-1:0] row_i,
    input logic                  pop_i,       // go to the sibling at level top_i
    input logic [LEVEL_BITS-1:0] top_i,

    input logic [   OP_BITS-1:0] save_op_i,    // stage 1, as are the next two
    input logic [LEVEL_BITS-1:0] save_row_i,
    input logic [ SLOT_BITS-1:0] save_slot_i,
    input logic [ SLOT_BITS-1:0] move_slot_i,  // AT_MOVE - RAM_CYCLES

    output logic [X_BITS-1:0] x_o,     // stage 1
    output logic              code_o,  // stage 2: that of the trip's node
    output logic [X_BITS-1:0] best_o   // AT_MOVE
);
  logic [X_BITS-1:0] x, x_q, above;

  assign above = x_o >> 1;

  always_ff @(posedge clk_i) begin
    if (clear_i) x_q <= '0;
    else if (pop_i) x_q <= (x ^ (X_BITS'(1) << top_i)) & ({X_BITS{1'b1}} << top_i);
    else x_q <= x | (X_BITS'(take_one_i) << row_i);
    x_o <= x_q;
    code_o <= descends(save_op_i) ? above[save_row_i] : x_o[save_row_i];
  end

  bb1_ram #(
      .BITS  (X_BITS),
      .WORDS (STAGES),
      .CYCLES(RAM_CYCLES)
  )
      u_x (
          .clk_i,
          .write_i(1'b1),
          .write_address_i(save_slot_i),
          .word_i(x_o),
          .read_address_i(move_slot_i),
          .word_o(x)
      ),
      u_best (
          .clk_i,
          .write_i(sets_best(save_op_i)),
          .write_address_i(save_slot_i),
          .word_i(x_o),
          .read_address_i(move_slot_i),
          .word_o(best_o)
      );
endmodule

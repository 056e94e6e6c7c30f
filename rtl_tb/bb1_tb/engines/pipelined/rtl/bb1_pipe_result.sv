// The n and a of each search's best leaf, and the register in which a lane's result waits to leave.
module bb1_pipe_result
  import bb1_pkg::*;
  import bb1_pipe_pkg::*;
#(
    parameter int ID_BITS = 1
) (
    input logic clk_i,
    input logic rst_ni,

    input logic                 best_i,       // AT_CHILD, as are the next two
    input logic [SLOT_BITS-1:0] best_slot_i,
    input logic [NODE_BITS-1:0] leaf_i,
    input logic [SLOT_BITS-1:0] move_slot_i,  // AT_MOVE - RAM_CYCLES

    // AT_MOVE
    input logic                  done_i,
    input logic [   ID_BITS-1:0] id_i,
    input logic [    X_BITS-1:0] x_i,
    input logic [NODES_BITS-1:0] nodes_i,
    input logic [DEPTH_BITS-1:0] peak_i,
    input logic                  overflow_i,
    input logic                  budget_hit_i,
    input logic                  saturated_i,

    output logic                   valid_o,
    output logic [    ID_BITS-1:0] id_o,
    output logic [RESULT_BITS-1:0] word_o,
    input  logic                   taken_i
);
  logic [N_BITS-1:0] n;
  logic negative;
  logic [ABS_BITS-1:0] a;

  bb1_ram #(
      .BITS  (NODE_BITS),
      .WORDS (STAGES),
      .CYCLES(RAM_CYCLES)
  ) u_best (
      .clk_i,
      .write_i(best_i),
      .write_address_i(best_slot_i),
      .word_i(leaf_i),
      .read_address_i(move_slot_i),
      .word_o({n, negative, a})
  );

  always_ff @(posedge clk_i) begin
    valid_o <= rst_ni && (valid_o ? !taken_i : done_i);
    if (!valid_o) begin
      id_o <= id_i;
      word_o <= RESULT_BITS'({
        saturated_i, budget_hit_i, overflow_i, peak_i, nodes_i, negative ? -a : a, n, negative ? ~x_i : x_i
      });
    end
  end
endmodule

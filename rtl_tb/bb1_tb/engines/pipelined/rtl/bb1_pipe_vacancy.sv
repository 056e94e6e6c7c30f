// Keeps one idle slot of a lane for the loader, and starts the search once the loader has filled it.
module bb1_pipe_vacancy
  import bb1_pipe_pkg::*;
#(
    parameter int ID_BITS = 1
) (
    input logic clk_i,
    input logic rst_ni,

    output logic               vacant_o,  // falls after filled_i, for one cycle at least
    input  logic               filled_i,
    input  logic [ID_BITS-1:0] id_i,

    input  logic [  OP_BITS-1:0] move_op_i,     // AT_MOVE, as are the next three
    output logic                 claim_o,
    output logic                 launch_o,
    output logic [  ID_BITS-1:0] id_o,
    input  logic [  OP_BITS-1:0] op_i,          // stage 0
    input  logic [SLOT_BITS-1:0] slot_i,        // stage 0
    output logic [SLOT_BITS-1:0] vacant_slot_o
);
  always_ff @(posedge clk_i) begin
    if (op_i == LOAD) vacant_slot_o <= slot_i;
    if (vacant_o) id_o <= id_i;

    if (!rst_ni) {claim_o, vacant_o, launch_o} <= 3'b100;
    else if (claim_o && move_op_i == IDLE) {claim_o, vacant_o, launch_o} <= 3'b010;
    else if (vacant_o && filled_i) {claim_o, vacant_o, launch_o} <= 3'b001;
    else if (launch_o && move_op_i == LOAD) {claim_o, vacant_o, launch_o} <= 3'b100;
  end
endmodule

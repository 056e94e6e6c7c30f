// A lane's trace port. The search does not depend on it: leave its outputs open, and it is optimized away.
module bb1_pipe_trace
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  import bb1_pipe_pkg::*;
#(
    parameter int ID_BITS = 1
) (
    input logic clk_i,
    input logic rst_ni,

    // Stage 1
    input logic [   ID_BITS-1:0] id_i,
    input logic [    X_BITS-1:0] x_i,
    input logic [DEPTH_BITS-1:0] depth_i,

    // AT_NODE
    input logic [   OP_BITS-1:0] op_i,
    input logic [LEVEL_BITS-1:0] row_i,
    input logic [ NODE_BITS-1:0] node_i,
    input logic [  KEY_BITS-1:0] key_i,

    output logic                  valid_o,
    output logic [   ID_BITS-1:0] id_o,
    output logic [TRACE_BITS-1:0] word_o
);
  logic [ID_BITS-1:0] id;
  logic [X_BITS-1:0] x;
  logic [DEPTH_BITS-1:0] depth;
  logic [TRACE_NUM_BITS-1:0] num;
  logic [TRACE_DEN_BITS-1:0] den;
  logic [N_BITS-1:0] n;
  logic [A_BITS-1:0] a;
  logic [LEVEL_BITS-1:0] level;

  assign {n, a} = node_i;
  assign level  = descends(op_i) ? (row_i + 1'b1) : row_i;

  bb1_key_value u_key (.key_i, .num_o(num), .den_o(den));
  bb1_delay #(
      .BITS  (ID_BITS + X_BITS + DEPTH_BITS),
      .CYCLES(AT_NODE - 1)
  ) u_wait (
      .clk_i,
      .word_i({id_i, x_i, depth_i}),
      .word_o({id, x, depth})
  );

  always_ff @(posedge clk_i) begin
    valid_o <= rst_ni && visits(op_i, row_i);
    if (visits(op_i, row_i)) begin
      id_o <= id;
      word_o <= {depth, den, num, a, n, x, level};
    end
  end
endmodule

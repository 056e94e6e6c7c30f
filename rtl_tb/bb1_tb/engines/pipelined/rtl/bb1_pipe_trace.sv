// A lane's trace port. The search does not depend on it: leave its outputs open, and it is optimized away.
module bb1_pipe_trace
  import bb1_pkg::*;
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
  localparam logic [EXPONENT_BITS-1:0] HIGHEST = {1'b1, {EXPONENT_BITS - 1{1'b0}}};

  logic [ID_BITS-1:0] id;
  logic [X_BITS-1:0] x;
  logic [DEPTH_BITS-1:0] depth;
  logic [EXPONENT_BITS-1:0] num_exponent, den_exponent;
  logic [NUM_MANTISSA_BITS-1:0] num;
  logic [DEN_MANTISSA_BITS-1:0] den;

  assign {num_exponent, num, den_exponent, den} = key_i;

  bb1_pipe_delay #(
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
      word_o <= {
        depth,
        {den, {DEN_BITS + 1 - DEN_MANTISSA_BITS{1'b0}}} >> (HIGHEST - den_exponent),
        NUM_BITS'({num, {NUM_BITS + 1 - NUM_MANTISSA_BITS{1'b0}}} >> (HIGHEST - num_exponent)),
        node_i[0+:A_BITS],
        node_i[A_BITS+:N_BITS],
        x,
        row_i + LEVEL_BITS'(descends(op_i))
      };
    end
  end
endmodule

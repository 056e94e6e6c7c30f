// The block stack of the complex tree as a plain array of whole entries. Its results are registered.
module plain_stack
  import bb1_pkg::*;
#(
    parameter logic KEEPS_OVERFLOW = 1'b0  // a mistake: the flag survives a clear
) (
    input  logic                  clk,
    input  logic                  clear_i,
    input  logic                  push_i,
    input  logic                  pop_i,
    input  logic [LEVEL_BITS-1:0] level_i,
    input  logic [           1:0] siblings_i,
    input  logic [           5:0] codes_i,
    input  logic [  3*N_BITS-1:0] n_i,
    input  logic [          63:0] a0,
    input  logic [          63:0] a1,
    input  logic [          63:0] a2,
    output logic                  popped_o,
    output logic [LEVEL_BITS-1:0] top_level_o,
    output logic [           1:0] top_code_o,
    output logic [    N_BITS-1:0] top_n_o,
    output logic [          63:0] top_a_o,
    output logic [           7:0] depth_o,
    output logic [           7:0] peak_o,
    output logic                  overflow_o
);
  logic [LEVEL_BITS+2+N_BITS+63:0] entries[STACK_DEPTH];
  logic [191:0] a;
  integer depth = 0, peak = 0, room;

  assign a = {a2, a1, a0};
  initial overflow_o = 1'b0;

  always @(posedge clk) begin
    {popped_o, top_level_o, top_code_o, top_n_o, top_a_o} <= '0;
    if (clear_i) {depth, peak} = '0;
    if (clear_i && !KEEPS_OVERFLOW) overflow_o <= 1'b0;
    if (pop_i && (depth > 0)) begin
      depth = depth - 1;
      {popped_o, top_level_o, top_code_o, top_n_o, top_a_o} <= {1'b1, entries[depth]};
    end
    if (push_i && ((depth + siblings_i) > STACK_DEPTH)) overflow_o <= 1'b1;
    room = STACK_DEPTH - depth;
    for (int k = 2; k >= 0; k--) begin
      if (push_i && (k < siblings_i) && (k < room)) begin
        entries[depth] = {level_i, codes_i[2*k+:2], n_i[k*N_BITS+:N_BITS], a[k*64+:64]};
        depth = depth + 1;
      end
    end
    if (depth > peak) peak = depth;
    depth_o <= depth;
    peak_o  <= peak;
  end
endmodule

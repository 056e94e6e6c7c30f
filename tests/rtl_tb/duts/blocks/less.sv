// The block compare on whole words, in each style that the bench knows. FAULT plants one mistake.
module less_core
  import bb1_block_pkg::*;
#(
    parameter FAULT = ""
) (
    input  logic [IN_BITS-1:0] word,
    output logic               less
);
  logic [255:0] left, right;

  assign left  = word[IN_FIRST_NUM_LSB+:IN_FIRST_NUM_BITS] * word[IN_SECOND_DEN_LSB+:IN_SECOND_DEN_BITS];
  assign right = word[IN_SECOND_NUM_LSB+:IN_SECOND_NUM_BITS] * word[IN_FIRST_DEN_LSB+:IN_FIRST_DEN_BITS];
  assign less  = (left != right) ? (left < right) : ((FAULT == "tie") ? 1'b1 : ((FAULT == "x") ? 1'bx : 1'b0));
endmodule

// Two cycles, and no valid. Its ports are wider than any profile's.
module less_pipe (
    input  logic         clk,
    input  logic [127:0] nums,
    input  logic [ 99:0] a_den,
    input  logic [ 99:0] b_den,
    output logic [  7:0] status
);
  logic [255:0] left, right;

  always_ff @(posedge clk) begin
    left   <= nums[63:0] * b_den;
    right  <= nums[127:64] * a_den;
    status <= {4'b1x1x, left < right, 3'b111};
  end
endmodule

// Valid and ready, with a queue of four results.
module less_queue #(
    parameter FAULT = ""
) (
    input  logic                              clk,
    input  logic                              rst,
    input  logic [bb1_block_pkg::IN_BITS-1:0] word,
    input  logic                              in_valid,
    output logic                              in_ready,
    output logic                              less_o,
    output logic                              out_valid,
    input  logic                              out_ready
);
  logic [3:0] queue;
  logic [2:0] head = 0, tail = 0, fill;
  logic less, stalled = 0, takes;

  less_core u_core (.word, .less);

  assign fill = tail - head;
  assign in_ready = (FAULT == "overflows") || (fill < 4);
  assign takes = in_ready && (in_valid || ((FAULT == "ignores valid") && (fill == 1) && (tail == 7)));
  assign less_o = queue[head[1:0]] ^ ((FAULT == "changes") && !out_ready);
  assign out_valid = ((FAULT == "z") && (fill == 3)) ? 1'bz
                   : (fill != 0) && !((FAULT == "drops valid") && stalled) && !((FAULT == "awaits ready") && !out_ready);

  always_ff @(posedge clk) begin
    stalled <= out_valid && !out_ready;
    if (takes) queue[tail[1:0]] <= less;
    if (takes && (FAULT != "never answers")) tail <= tail + 1;
    if (out_valid && out_ready) head <= head + 1;
    if (rst && (FAULT != "no reset")) {head, tail} <= '0;
  end
endmodule

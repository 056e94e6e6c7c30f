// The input where the host forms v: each problem is start, R and v, and goes straight to the loader.
module bb1_pipe_problems
  import bb1_pkg::*;
  import bb1_pipe_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input  logic                     valid_i,
    input  logic [STIMULUS_BITS-1:0] word_i,
    output logic                     ready_o,

    input  logic              loader_ready_i,
    output logic              begin_o,
    output logic              r_valid_o,
    output logic [R_BITS-1:0] r_o,
    output logic              v_valid_o,
    output logic [V_BITS-1:0] v_o,
    output logic              start_o
);
  localparam int INDEX_BITS = $clog2(STIMULUS_WORDS);

  logic take, begun_q, in_r_q, in_v_q, unused;
  logic [INDEX_BITS-1:0] index_q;
  logic [LEVELS-1:0] start_q;  // waits here for v, to be stored with it

  assign ready_o = begun_q || loader_ready_i;
  assign take = valid_i && ready_o;
  assign begin_o = valid_i && loader_ready_i;

  always_ff @(posedge clk_i) begin
    {r_valid_o, v_valid_o} <= {take && in_r_q, take && in_v_q};
    if (take) begin
      {r_o, v_o, start_o} <= {word_i[R_BITS-1:0], word_i[V_BITS-1:0], start_q[0]};
      if (!in_r_q) start_q <= {word_i[0], start_q[LEVELS-1:1]};
      index_q <= index_q + 1'b1;
      begun_q <= 1'b1;
      if (index_q == INDEX_BITS'(R_ADDRESS - 1)) in_r_q <= 1'b1;
      if (index_q == INDEX_BITS'(V_ADDRESS - 1)) {in_r_q, in_v_q} <= 2'b01;
      if (index_q == INDEX_BITS'(STIMULUS_WORDS - 1)) {index_q, begun_q, in_v_q} <= '0;
    end
    if (!rst_ni) {index_q, begun_q, in_r_q, in_v_q, r_valid_o, v_valid_o} <= '0;
  end

  assign unused = ^word_i;
endmodule

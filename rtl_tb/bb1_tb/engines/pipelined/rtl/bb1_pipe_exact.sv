// The exact test of a leaf: num * radius.den < radius.num * den. Few leaves get this far, so one serial
// multiplier serves a whole lane. A search asks on every trip until it is given its answer.
module bb1_pipe_exact
  import bb1_pkg::*;
  import bb1_pipe_pkg::*;
#(
    parameter int BITS = 1  // of a leaf's den
) (
    input  logic                 clk_i,
    input  logic                 rst_ni,
    input  logic                 ask_i,         // AT_BOUND, as are the other inputs
    input  logic [SLOT_BITS-1:0] slot_i,
    input  logic [ NUM_BITS-1:0] num_i,
    input  logic [     BITS-1:0] den_i,
    input  logic [ NUM_BITS-1:0] radius_num_i,
    input  logic [     BITS-1:0] radius_den_i,
    output logic                 answered_o,    // AT_BOUND + 1
    output logic                 less_o         // AT_BOUND + 1
);
  localparam int COUNT_BITS = $clog2(NUM_BITS + 2);

  logic busy_q, answer;
  logic [SLOT_BITS-1:0] owner_q;
  logic [COUNT_BITS-1:0] count_q;
  logic [NUM_BITS-1:0] num_q, radius_num_q;
  logic [BITS-1:0] den_q, radius_den_q;
  logic signed [BITS+1:0] term_q, sum_q;

  assign answer = busy_q && count_q == '0 && slot_i == owner_q;

  always_ff @(posedge clk_i) begin
    busy_q <= rst_ni && (busy_q ? !answer : ask_i);
    answered_o <= answer;
    less_o <= sum_q[BITS+1];

    if (!busy_q) begin
      owner_q <= slot_i;
      count_q <= COUNT_BITS'(NUM_BITS + 1);
      {num_q, den_q, radius_num_q, radius_den_q} <= {num_i, den_i, radius_num_i, radius_den_i};
      term_q <= '0;
      sum_q <= '0;
    end else begin
      // The difference of the products, low bit first. Halving keeps its sign, however long it goes on.
      if (count_q != '0) count_q <= count_q - 1'b1;
      num_q <= num_q >> 1;
      radius_num_q <= radius_num_q >> 1;
      term_q <= {2'b00, radius_den_q & {BITS{num_q[0]}}} - {2'b00, den_q & {BITS{radius_num_q[0]}}};
      sum_q <= (sum_q + term_q) >>> 1;
    end
  end
endmodule

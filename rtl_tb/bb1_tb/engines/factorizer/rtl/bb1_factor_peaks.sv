// The largest magnitudes of a channel, for `drops`. Each is ready three cycles after its last word.
module bb1_factor_peaks
  import bb1_pkg::*;
(
    input logic clk_i,
    input logic clear_i,

    input logic                            c_valid_i,
    input logic [       FACTOR_C_BITS-1:0] c_i,            // one word
    input logic                            step_done_i,    // with the last word of c
    input logic [FACTOR_DIAGONAL_BITS-1:0] diagonal_i,
    input logic                            along_valid_i,
    input logic [   FACTOR_ALONG_BITS-1:0] along_i,

    output logic [FACTOR_R_PEAK_BITS-1:0] r_ones_o,  // the OR of the magnitudes, which is as long as r_peak
    output logic [FACTOR_C_PEAK_BITS-1:0] c_peak_o,
    output logic [ FACTOR_REACH_BITS-1:0] reach_o
);
  logic [FACTOR_ALONG_BITS-2:0] along_size_q;
  logic [FACTOR_C_PEAK_BITS-1:0] c_size_q;
  logic [FACTOR_REACH_BITS-1:0] c_sum_q;
  logic [1:0] step_done_q;

  always_ff @(posedge clk_i) begin
    along_size_q <= (FACTOR_ALONG_BITS - 1)'(along_i[FACTOR_ALONG_BITS-1] ? -along_i : along_i);
    c_size_q <= FACTOR_C_PEAK_BITS'(c_i[FACTOR_C_BITS-1] ? -c_i : c_i);
    if (!along_valid_i) along_size_q <= '0;
    if (!c_valid_i) c_size_q <= '0;
    step_done_q <= {step_done_q[0], step_done_i};

    r_ones_o <= r_ones_o | FACTOR_R_PEAK_BITS'(along_size_q) | (step_done_i ? FACTOR_R_PEAK_BITS'(diagonal_i) : '0);
    if (c_size_q > c_peak_o) c_peak_o <= c_size_q;
    c_sum_q <= step_done_q[1] ? '0 : (c_sum_q + FACTOR_REACH_BITS'(c_size_q));
    if (c_sum_q > reach_o) reach_o <= c_sum_q;

    if (clear_i) {r_ones_o, c_peak_o, c_sum_q, reach_o} <= '0;
  end
endmodule

// The specification's `drops`, for any peaks, gamma and exponent whose drops fit their words.
module prove_drops
  import bb1_pkg::*;
  import bb1_factor_pkg::*;
(
    input logic clk_i
);
  // These never change, and the solver chooses them.
  logic [FACTOR_R_PEAK_BITS-1:0] r_peak_i;
  logic [FACTOR_C_PEAK_BITS-1:0] c_peak_i;
  logic [FACTOR_REACH_BITS-1:0] reach_i;
  logic [FACTOR_GAMMA_BITS-1:0] gamma_i;
  logic signed [SCALE_BITS-1:0] exponent_i;

  logic [FACTOR_R_DROP_BITS-1:0] r_drop_o;
  logic [FACTOR_V_DROP_BITS-1:0] m_drop_o;
  logic [MRT_SHIFT_BITS-1:0] shift_o;
  logic rst_ni = 1'b0, done_o;

  always @(posedge clk_i) begin
    {r_peak_i, c_peak_i, reach_i, gamma_i, exponent_i} <= {r_peak_i, c_peak_i, reach_i, gamma_i, exponent_i};
    rst_ni <= 1'b1;
  end

  bb1_factor_drops u_block (.*, .start_i(1'b1));

  // The fewest LSBs to drop so that a magnitude fits a signed word.
  function automatic shortint fits(input logic [63:0] peak, input int bits);
    shortint drop = 0;
    for (int place = bits - 1; place < 64; place++) begin
      if (peak[place]) drop = shortint'(place - bits + 2);
    end
    return drop;
  endfunction

  function automatic shortint most(input shortint first, input shortint second);
    return (first > second) ? first : second;
  endfunction

  logic [FACTOR_M_PEAK_BITS-1:0] m_peak;
  logic [FACTOR_REACH_BITS+FACTOR_GAMMA_BITS-1:0] reach_gamma;
  logic [FACTOR_V_PEAK_BITS-1:0] v_peak;
  shortint exponent, r_fits, m_fits, v_fits, v_drop, r_drop, shift;

  always_comb begin
    m_peak = c_peak_i * gamma_i;
    reach_gamma = reach_i * gamma_i;
    v_peak = reach_gamma * FACTOR_V_PEAK_BITS'(unsigned'(FACTOR_LARGEST_SYMBOL));
    exponent = shortint'(exponent_i);
    r_fits = fits(64'(r_peak_i), R_BITS);
    m_fits = fits(64'(m_peak), MRT_M_BITS);
    v_fits = most(fits(64'(v_peak), V_BITS), m_fits);
    v_drop = (SETTING_BETA == 0) ? v_fits : most(v_fits, r_fits - exponent);
    r_drop = (SETTING_BETA == 0) ? r_fits : (v_drop + exponent);
    shift = -most(m_fits - v_drop, shortint'(1 - MRT_PRODUCT_BITS));

    the_drops_fit_their_words : assume (((v_drop >> FACTOR_V_DROP_BITS) | (r_drop >> FACTOR_R_DROP_BITS)) == 0);
    if (rst_ni && done_o) begin
      r_drops_enough : assert (shortint'(r_drop_o) == r_drop);
      m_drops_enough : assert (shortint'(m_drop_o) == v_drop - shift);
      the_shift_is_right : assert (shortint'(shift_o) == shift);
      the_shift_drops_bits : cover (shift > 0);
    end
  end
endmodule

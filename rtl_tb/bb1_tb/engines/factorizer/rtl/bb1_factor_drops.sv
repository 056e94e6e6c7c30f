// The block `drops`: the fewest LSBs to drop so that R, M and v fit. Its inputs must hold from start_i for as
// long as its outputs are used, which is from done_o.
module bb1_factor_drops
  import bb1_pkg::*;
  import bb1_factor_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input logic                                 start_i,
    input logic        [FACTOR_R_PEAK_BITS-1:0] r_peak_i,   // only its length counts
    input logic        [FACTOR_C_PEAK_BITS-1:0] c_peak_i,
    input logic        [ FACTOR_REACH_BITS-1:0] reach_i,
    input logic        [ FACTOR_GAMMA_BITS-1:0] gamma_i,
    input logic signed [       SCALE_BITS-1:0] exponent_i,

    output logic                          done_o,
    output logic [FACTOR_R_DROP_BITS-1:0] r_drop_o,
    output logic [FACTOR_V_DROP_BITS-1:0] m_drop_o,
    output logic [    MRT_SHIFT_BITS-1:0] shift_o
);
  localparam int SYMBOL_BITS = $clog2(FACTOR_LARGEST_SYMBOL + 1);
  localparam int REACH_GAMMA_BITS = FACTOR_REACH_BITS + FACTOR_GAMMA_BITS;
  localparam logic signed [SCALE_BITS-1:0] LARGEST_SHIFT = SCALE_BITS'(MRT_PRODUCT_BITS - 1);

  // The peaks

  logic [FACTOR_M_PEAK_BITS-1:0] m_peak;
  logic [REACH_GAMMA_BITS-1:0] reach_gamma;
  logic [FACTOR_V_PEAK_BITS-1:0] v_peak;
  logic reach_gamma_done, v_peak_done, unused_done;

  bb1_factor_multiply #(
      .A_BITS(FACTOR_C_PEAK_BITS),
      .B_BITS(FACTOR_GAMMA_BITS),
      .BITS  (FACTOR_M_PEAK_BITS)
  ) u_m_peak (
      .clk_i,
      .rst_ni,
      .start_i,
      .a_i(c_peak_i),
      .b_i(gamma_i),
      .done_o(unused_done),
      .product_o(m_peak)
  );
  bb1_factor_multiply #(.A_BITS(FACTOR_REACH_BITS), .B_BITS(FACTOR_GAMMA_BITS)) u_reach_gamma (
      .clk_i,
      .rst_ni,
      .start_i,
      .a_i(reach_i),
      .b_i(gamma_i),
      .done_o(reach_gamma_done),
      .product_o(reach_gamma)
  );
  bb1_factor_multiply #(
      .A_BITS(REACH_GAMMA_BITS),
      .B_BITS(SYMBOL_BITS),
      .BITS  (FACTOR_V_PEAK_BITS)
  ) u_v_peak (
      .clk_i,
      .rst_ni,
      .start_i(reach_gamma_done),
      .a_i(reach_gamma),
      .b_i(SYMBOL_BITS'(FACTOR_LARGEST_SYMBOL)),
      .done_o(v_peak_done),
      .product_o(v_peak)
  );

  // The drops. Each line of the last block takes a cycle, and the longest chain has six.

  logic signed [SCALE_BITS-1:0] r_length, m_length, v_length;
  logic signed [SCALE_BITS-1:0] r_fits_q, m_fits_q, v_alone_q, v_fits_q, v_for_r_q, v_drop_q, spare_q;

  bb1_factor_length #(.BITS(FACTOR_R_PEAK_BITS)) u_r_length (.clk_i, .value_i(r_peak_i), .length_o(r_length));
  bb1_factor_length #(.BITS(FACTOR_M_PEAK_BITS)) u_m_length (.clk_i, .value_i(m_peak), .length_o(m_length));
  bb1_factor_length #(.BITS(FACTOR_V_PEAK_BITS)) u_v_length (.clk_i, .value_i(v_peak), .length_o(v_length));
  bb1_factor_valid #(.CYCLES(LENGTH_CYCLES + 6)) u_done (.clk_i, .rst_ni, .valid_i(v_peak_done), .valid_o(done_o));

  // By how much a magnitude is too long for a signed word, or 0.
  function automatic logic signed [SCALE_BITS-1:0] excess(input logic signed [SCALE_BITS-1:0] length,
                                                           input logic signed [SCALE_BITS-1:0] bits);
    excess = (length >= bits) ? (length - bits + SCALE_BITS'(1)) : '0;
  endfunction

  always_ff @(posedge clk_i) begin
    r_fits_q <= excess(r_length, SCALE_BITS'(R_BITS));
    m_fits_q <= excess(m_length, SCALE_BITS'(MRT_M_BITS));
    v_alone_q <= excess(v_length, SCALE_BITS'(V_BITS));
    v_fits_q <= (v_alone_q > m_fits_q) ? v_alone_q : m_fits_q;
    v_for_r_q <= r_fits_q - exponent_i;

    // With one beta for each channel, v has the binary point of R.
    v_drop_q <= ((SETTING_BETA != 0) && (v_for_r_q > v_fits_q)) ? v_for_r_q : v_fits_q;
    r_drop_o <= FACTOR_R_DROP_BITS'((SETTING_BETA != 0) ? (v_drop_q + exponent_i) : r_fits_q);

    spare_q <= v_drop_q - m_fits_q;
    shift_o <= MRT_SHIFT_BITS'((spare_q < LARGEST_SHIFT) ? spare_q : LARGEST_SHIFT);
    m_drop_o <= FACTOR_V_DROP_BITS'(v_drop_q - SCALE_BITS'(shift_o));
  end
endmodule

// Widths of the engine's own words, derived from bb1_pkg. This file sorts first, so it compiles first.
package bb1_base_pkg;
  localparam int STREAM_IN_BITS = (bb1_pkg::STIMULUS_BITS + 7) / 8 * 8;
  localparam int STREAM_OUT_BITS = (bb1_pkg::RESULT_BITS + 7) / 8 * 8;

  // A key or a limit is {num exponent, num mantissa, den exponent, den mantissa}: see bb1_round.
  localparam int KEPT_BITS =
      bb1_pkg::COST_BITS == 0 ? bb1_pkg::NUM_BITS + bb1_pkg::DEN_BITS : bb1_pkg::COST_BITS;
  localparam int NUM_MANTISSA_BITS = KEPT_BITS < bb1_pkg::NUM_BITS ? KEPT_BITS : bb1_pkg::NUM_BITS;
  localparam int DEN_MANTISSA_BITS = KEPT_BITS < bb1_pkg::DEN_BITS ? KEPT_BITS : bb1_pkg::DEN_BITS;
  localparam int NUM_EXPONENT_BITS = $clog2(bb1_pkg::NUM_BITS + 2);
  localparam int DEN_EXPONENT_BITS = $clog2(bb1_pkg::DEN_BITS + 2);
  localparam int KEY_NUM_BITS = NUM_EXPONENT_BITS + NUM_MANTISSA_BITS;
  localparam int KEY_DEN_BITS = DEN_EXPONENT_BITS + DEN_MANTISSA_BITS;
  localparam int KEY_BITS = KEY_NUM_BITS + KEY_DEN_BITS;
endpackage

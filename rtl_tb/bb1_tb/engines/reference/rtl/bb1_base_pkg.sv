// Widths of the engine's own words, derived from bb1_pkg. This file sorts first, so it compiles first.
package bb1_base_pkg;
  localparam int STREAM_IN_BITS = (bb1_pkg::STIMULUS_BITS + 7) / 8 * 8;
  localparam int STREAM_OUT_BITS = (bb1_pkg::RESULT_BITS + 7) / 8 * 8;

  // A limit above its signal's width is never reached. Before it is limited, a sum has a WHOLE width.
  localparam logic LIMITS_Y = bb1_pkg::INNER_Y_LIMIT_BITS == bb1_pkg::Y_BITS;
  localparam logic LIMITS_N = bb1_pkg::INNER_N_LIMIT_BITS == bb1_pkg::N_BITS;
  localparam logic LIMITS_A = bb1_pkg::INNER_A_LIMIT_BITS == bb1_pkg::A_BITS;
  localparam int N_TERM_BITS = 2 * bb1_pkg::Y_BITS - 1;
  localparam int A_TERM_BITS =
      bb1_pkg::V_BITS + (bb1_pkg::BOUND == bb1_pkg::BOUND_PROJECTION ? bb1_pkg::Y_BITS : 2);
  localparam int WHOLE_N_BITS =
      !LIMITS_N ? bb1_pkg::N_BITS : 1 + (N_TERM_BITS > bb1_pkg::N_BITS ? N_TERM_BITS : bb1_pkg::N_BITS);
  localparam int WHOLE_A_BITS =
      !LIMITS_A ? bb1_pkg::A_BITS : 1 + (A_TERM_BITS > bb1_pkg::A_BITS ? A_TERM_BITS : bb1_pkg::A_BITS);

  /* verilator lint_off UNUSEDPARAM */  // most profiles round nothing and count no users
  localparam int ROUND_TOWARD_ZERO = 1, ROUND_HALF_UP = 2, ROUND_HALF_AWAY = 3, ROUND_HALF_EVEN = 4;
  localparam int USER_BITS = bb1_pkg::MRT_INPUTS > 1 ? $clog2(bb1_pkg::MRT_INPUTS) : 1;
  /* verilator lint_on UNUSEDPARAM */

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

  // max(n, 1), which stands for n in every bound and cost. Only a rounded y can leave n at 0.
  function automatic logic [bb1_pkg::N_BITS-1:0] at_least_one(input logic [bb1_pkg::N_BITS-1:0] n);
    at_least_one = n;
    if (bb1_pkg::INNER_Y_DROP > 0 && n == '0) at_least_one[0] = 1'b1;
  endfunction
endpackage

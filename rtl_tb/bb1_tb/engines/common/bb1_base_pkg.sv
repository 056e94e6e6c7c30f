// What the engines share: widths that follow from bb1_pkg, the format of a key, and the roundings.
// This file sorts first, so it compiles first.
package bb1_base_pkg;
  /* verilator lint_off UNUSEDPARAM */  // no engine uses them all
  localparam int STREAM_IN_BITS = ((bb1_pkg::STIMULUS_BITS + 7) / 8) * 8;
  localparam int STREAM_OUT_BITS = ((bb1_pkg::RESULT_BITS + 7) / 8) * 8;
  localparam int USER_BITS = (bb1_pkg::MRT_INPUTS > 1) ? $clog2(bb1_pkg::MRT_INPUTS) : 1;

  // A row's sum is rounded, which may carry into one more bit, and then saturated to y.
  localparam logic ROUNDS_Y = bb1_pkg::INNER_Y_DROP > 0;
  localparam int ROW_BITS = bb1_pkg::INNER_ROW_BITS;
  localparam int ROUNDED_BITS = ROUNDS_Y ? (ROW_BITS - bb1_pkg::INNER_Y_DROP + 1) : ROW_BITS;

  // A setting above its signal's width is never reached. Before it is saturated, a sum has a WHOLE width.
  localparam logic SATURATES_Y = (bb1_pkg::INNER_Y_LIMIT_BITS == bb1_pkg::Y_BITS) && (bb1_pkg::Y_BITS < ROW_BITS);
  localparam logic SATURATES_N = bb1_pkg::INNER_N_LIMIT_BITS == bb1_pkg::N_BITS;
  localparam logic SATURATES_A = bb1_pkg::INNER_A_LIMIT_BITS == bb1_pkg::A_BITS;
  localparam logic SATURATES_V = (bb1_pkg::MRT_V_WRAPS == 0) && (bb1_pkg::V_BITS < bb1_pkg::MRT_PRODUCT_BITS);
  localparam int N_TERM_BITS = (2 * bb1_pkg::Y_BITS) - 1;
  localparam int A_TERM_BITS =
      bb1_pkg::V_BITS + ((bb1_pkg::BOUND == bb1_pkg::BOUND_PROJECTION) ? bb1_pkg::Y_BITS : 2);
  localparam int N_SUM_BITS = 1 + ((N_TERM_BITS > bb1_pkg::N_BITS) ? N_TERM_BITS : bb1_pkg::N_BITS);
  localparam int A_SUM_BITS = 1 + ((A_TERM_BITS > bb1_pkg::A_BITS) ? A_TERM_BITS : bb1_pkg::A_BITS);
  localparam int WHOLE_N_BITS = SATURATES_N ? N_SUM_BITS : bb1_pkg::N_BITS;
  localparam int WHOLE_A_BITS = SATURATES_A ? A_SUM_BITS : bb1_pkg::A_BITS;

  // A key or a limit is {num exponent, num mantissa, den exponent, den mantissa}: see bb1_float.
  localparam int KEPT_BITS =
      (bb1_pkg::COST_BITS == 0) ? (bb1_pkg::NUM_BITS + bb1_pkg::DEN_BITS) : bb1_pkg::COST_BITS;
  localparam int NUM_MANTISSA_BITS = (KEPT_BITS < bb1_pkg::NUM_BITS) ? KEPT_BITS : bb1_pkg::NUM_BITS;
  localparam int DEN_MANTISSA_BITS = (KEPT_BITS < bb1_pkg::DEN_BITS) ? KEPT_BITS : bb1_pkg::DEN_BITS;
  localparam int NUM_EXPONENT_BITS = $clog2(bb1_pkg::NUM_BITS + 2);
  localparam int DEN_EXPONENT_BITS = $clog2(bb1_pkg::DEN_BITS + 2);
  localparam int KEY_NUM_BITS = NUM_EXPONENT_BITS + NUM_MANTISSA_BITS;
  localparam int KEY_DEN_BITS = DEN_EXPONENT_BITS + DEN_MANTISSA_BITS;
  localparam int KEY_BITS = KEY_NUM_BITS + KEY_DEN_BITS;
  localparam int EXCESS_BITS =
      2 + ((NUM_EXPONENT_BITS > DEN_EXPONENT_BITS) ? NUM_EXPONENT_BITS : DEN_EXPONENT_BITS);

  localparam int ROUND_TOWARD_ZERO = 1, ROUND_HALF_UP = 2, ROUND_HALF_AWAY = 3, ROUND_HALF_EVEN = 4;
  /* verilator lint_on UNUSEDPARAM */

  // Whether a rounding adds 1 to the floor. `odd` is the floor's lowest bit, `guard` is the highest dropped
  // bit, and `sticky` is the OR of the other dropped bits.
  function automatic logic rounds_up(input integer rounding, input logic negative, input logic odd,
                                     input logic guard, input logic sticky);
    case (rounding)
      ROUND_TOWARD_ZERO: rounds_up = negative && (guard || sticky);
      ROUND_HALF_UP: rounds_up = guard;
      ROUND_HALF_AWAY: rounds_up = guard && (sticky || !negative);
      ROUND_HALF_EVEN: rounds_up = guard && (sticky || odd);
      default: rounds_up = 1'b0;  // floor
    endcase
  endfunction

  // A row's sum without its dropped bits: y, before it is saturated.
  function automatic logic [ROUNDED_BITS-1:0] rounded_row(input logic signed [ROW_BITS-1:0] sum);
    logic [ROW_BITS+1:0] padded;  // so that there are a guard bit and a sticky bit, however few are dropped
    logic signed [ROW_BITS-1:0] floored;
    logic guard, sticky, up;

    padded = {sum, 2'b00};
    floored = sum >>> bb1_pkg::INNER_Y_DROP;
    guard = padded[bb1_pkg::INNER_Y_DROP+1];
    sticky = (padded & ~({ROW_BITS + 2{1'b1}} << (bb1_pkg::INNER_Y_DROP + 1))) != '0;
    up = rounds_up(bb1_pkg::INNER_Y_ROUNDING, floored[ROW_BITS-1], floored[0], guard, sticky);
    rounded_row = ROUNDED_BITS'(floored) + ROUNDED_BITS'(up);
  endfunction

  // max(n, 1), which stands for n in every bound and cost. Only a rounded y can leave n at 0.
  function automatic logic [bb1_pkg::N_BITS-1:0] at_least_one(input logic [bb1_pkg::N_BITS-1:0] n);
    at_least_one = n;
    if (ROUNDS_Y && (n == '0)) at_least_one[0] = 1'b1;
  endfunction

  // Two products of mantissas differ by less than a factor of 4. So in a comparison they matter only if both
  // costs are finite and the excess of bb1_key_pair is 1, 0 or -1. The upper three bits say which it is. If
  // none is set, the lowest bit says whether a is less.
  function automatic logic [3:0] key_order(input logic signed [EXCESS_BITS-1:0] excess, input logic a_finite,
                                           input logic b_finite);
    if (!a_finite) key_order = 4'b0000;
    else if (!b_finite) key_order = 4'b0001;
    else key_order = {excess == 1, excess == 0, excess == -1, (excess < 0) && (excess != -1)};
  endfunction
endpackage

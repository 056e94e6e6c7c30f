// The arithmetic of the specification, on integers that are wide enough never to overflow.
// It is written to be read, not to be built: docs/datapath.md has the same steps.
package bb1_spec_pkg;
  typedef logic signed [95:0] value_t;

  // The parts of a word: a real one, and on the complex tree an imaginary one above it.
  localparam int PARTS = bb1_pkg::TREE_CODE_BITS;
  localparam logic HAS_A = bb1_pkg::RESULT_A_BITS > 0;  // not with beta = "channel"
  localparam int FLOOR = 0, TOWARD_ZERO = 1, HALF_UP = 2, HALF_AWAY = 3, HALF_EVEN = 4;

  function automatic value_t power_of_two(input int exponent);
    return value_t'(1) << exponent;
  endfunction

  function automatic value_t magnitude(input value_t value);
    return (value < 0) ? -value : value;
  endfunction

  function automatic value_t clipped(input value_t value, input value_t lowest, input value_t highest);
    if (value < lowest) return lowest;
    return (value > highest) ? highest : value;
  endfunction

  // Both signs saturate alike. 0 bits stand for a full word, which never saturates.
  function automatic value_t saturated(input value_t value, input int bits);
    if (bits == 0) return value;
    return clipped(value, 1 - power_of_two(bits - 1), power_of_two(bits - 1) - 1);
  endfunction

  // value / 2^dropped, rounded.
  function automatic value_t shifted(input value_t value, input int dropped, input int rounding);
    value_t below = value >>> dropped;
    value_t twice_the_rest = (value & (power_of_two(dropped) - 1)) << 1;
    logic above_half = twice_the_rest > power_of_two(dropped);
    logic tie = twice_the_rest == power_of_two(dropped);
    logic up;

    case (rounding)
      TOWARD_ZERO: up = (value < 0) && (twice_the_rest != 0);
      HALF_UP: up = above_half || tie;
      HALF_AWAY: up = above_half || (tie && (value > 0));
      HALF_EVEN: up = above_half || (tie && below[0]);
      default: up = 1'b0;
    endcase
    return up ? (below + 1) : below;
  endfunction

  // One part of v, from the exact product of a row of M and s.
  function automatic value_t v_of(input value_t product, input int shift);
    value_t rounded = shifted(product, shift, bb1_pkg::MRT_V_ROUNDING);
    value_t top = power_of_two(bb1_pkg::V_BITS - 1);

    if (bb1_pkg::MRT_V_WRAPS != 0) return value_t'($signed(rounded[bb1_pkg::V_BITS-1:0]));
    return clipped(rounded, -top, top - 1);
  endfunction

  // One part of y, from its row's sum. With beta = "channel", v has been taken off that sum.
  function automatic value_t y_of(input value_t row);
    return saturated(
        shifted(row, bb1_pkg::INNER_Y_DROP, bb1_pkg::INNER_Y_ROUNDING), bb1_pkg::INNER_Y_LIMIT_BITS
    );
  endfunction

  function automatic value_t n_of(input value_t sum);
    if (bb1_pkg::INNER_N_LIMIT_BITS == 0) return sum;
    return clipped(sum, 0, power_of_two(bb1_pkg::INNER_N_LIMIT_BITS) - 1);
  endfunction

  function automatic value_t a_of(input value_t sum);
    return saturated(sum, bb1_pkg::INNER_A_LIMIT_BITS);
  endfunction

  // The eigenbound's gap: how far a centre is from the nearer of +1 and -1, at least.
  function automatic value_t gap_of(input value_t centre, input value_t margin);
    value_t one = power_of_two(bb1_pkg::T_FRAC);
    return clipped(magnitude(magnitude(centre) - one) - margin, 0, (one << 2) - 1);
  endfunction

  // Ones in the bits of a value that lie below its first COST_BITS.
  function automatic value_t beyond_cost_bits(input value_t value);
    value_t filled = value;  // with ones, from its leading one down

    for (int stride = 1; stride < $bits(value_t); stride *= 2) filled |= filled >> stride;
    return (bb1_pkg::COST_BITS == 0) ? '0 : (filled >> bb1_pkg::COST_BITS);
  endfunction

  function automatic value_t round_down(input value_t value);
    return value & ~beyond_cost_bits(value);
  endfunction

  function automatic value_t round_up(input value_t value);
    return (round_down(value) == value) ? value : ((value | beyond_cost_bits(value)) + 1);
  endfunction
endpackage

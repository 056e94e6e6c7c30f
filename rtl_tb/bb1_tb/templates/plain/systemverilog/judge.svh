// Whether `actual` answers the problem in `words`.

// On the real tree a word has one half, so its imaginary part comes out as 0.
function automatic longint part(input logic [CHIP_STIMULUS_BITS-1:0] word, input int half);
  /* verilator no_inline_task */
  logic signed [HALF_BITS-1:0] value;
  value = word >> (half * HALF_BITS);
  return value;
endfunction

// value / 2^drop. The modes are floor, toward_zero, half_up, half_away and half_even.
function automatic longint rounded(input longint value, input int drop, mode);
  /* verilator no_inline_task */
  longint low, twice, unit;
  unit  = 64'sd1 << drop;
  low   = value >>> drop;
  twice = 2 * (value - low * unit);
  if (mode == 1) return twice != 0 && value < 0 ? low + 1 : low;
  if (mode == 0 || twice < unit) return low;
  return twice > unit || mode == 2 || (mode == 3 && value > 0) || (mode == 4 && low[0]) ? low + 1 : low;
endfunction

function automatic longint within_bounds(input longint value, lowest, highest);
  /* verilator no_inline_task */
  return value < lowest ? lowest : value > highest ? highest : value;
endfunction

// One part of y, from its row's sum.
function automatic longint narrowed(input longint sum);
  /* verilator no_inline_task */
  longint y, most;
  y = rounded(sum, INNER_Y_DROP, INNER_Y_ROUNDING);
  most = (64'sd1 << INNER_Y_LIMIT_BITS >> 1) - 1;
  return INNER_Y_LIMIT_BITS == 0 ? y : within_bounds(y, -most, most);
endfunction

// One part of v: as the host sent it, or from M and s.
function automatic longint v_part(input int row, half);
  longint sum, bound;
  logic [CHIP_STIMULUS_BITS-1:0] m, s;
  if (!MRT_ENGINE) return part(words[V_ADDRESS+row], half);
  sum = 0;
  for (int user = 0; user < MRT_INPUTS; user++) begin
    m = words[MRT_M_ADDRESS+row*MRT_INPUTS+user];
    s = words[MRT_S_ADDRESS+user];
    sum = sum + part(m, 0) * part(s, half) + (half == 1 ? 1 : -1) * part(m, 1) * part(s, 1 - half);
  end
  sum = rounded(sum, words[MRT_SHIFT_ADDRESS], MRT_V_ROUNDING);
  bound = 64'sd1 << (V_BITS - 1);
  if (MRT_V_WRAPS) return ((sum + bound) & (2 * bound - 1)) - bound;
  return within_bounds(sum, -bound, bound - 1);
endfunction

// n and a of a leaf, from the stimulus alone. Neither saturates here.
task automatic leaf(input logic [FIELD_BITS-1:0] x, output longint n, output longint a);
  longint re, im, x_re, x_im, y_re, y_im;
  int address;
  n = 0;
  a = 0;
  address = R_ADDRESS;
  for (int row = 0; row < TREE_LEVELS; row++) begin
    y_re = 0;
    y_im = 0;
    for (int column = row; column < TREE_LEVELS; column++) begin
      re = part(words[address], 0);
      im = part(words[address], 1);
      x_re = x[TREE_CODE_BITS*column] ? -1 : 1;
      x_im = TREE_CODE_BITS == 1 ? 0 : x[2*column+1] ? -1 : 1;
      y_re = y_re + re * x_re - im * x_im;
      y_im = y_im + re * x_im + im * x_re;
      address++;
    end
    re = v_part(row, 0);
    im = v_part(row, 1);
    y_re = narrowed(HAS_A ? y_re : y_re - re);
    y_im = narrowed(y_im);
    n  = n + y_re * y_re + y_im * y_im;
    if (BOUND == BOUND_PROJECTION) a = a + re * y_re + im * y_im;
    else a = a + (x[2*row] ? -re : re) + (x[2*row+1] ? -im : im);
  end
endtask

// Whether a result's x stands for a leaf of the expected cost, and that leaf's n and the size of its a.
// A leaf whose a is negative is returned inverted. If y's rounding has a bias, the two cost differently.
task automatic find_leaf(input logic [CHIP_RESULT_BITS-1:0] result, output logic found, negative, output longint n, a);
  longint own_n, own_a, best_n, best_a;
  logic signed [191:0] ours, best;
  best_n = field(expected, 1);
  best_a = field(expected, 2);
  {found, negative, n, a} = '0;
  if (!HAS_A) begin  // the cost is n, and no x is inverted
    leaf(field(result, 0), n, own_a);
    found = n == best_n;
  end
  for (int inverted = 0; HAS_A && inverted < 2; inverted++) begin
    leaf(inverted == 1 ? ~field(result, 0) : field(result, 0), own_n, own_a);
    ours = (own_n == 0 ? 1 : own_n) * best_a * best_a;
    best = (best_n == 0 ? 1 : best_n) * own_a * own_a;
    if (ours == best && (own_a < 0) != inverted) negative = negative || !inverted;
    else if (ours == best && (!found || own_n === field(result, 1))) begin
      found = 1'b1;
      n = own_n;
      a = inverted == 1 ? -own_a : own_a;
    end
  end
endtask

task automatic compare(input int k, input logic [FIELD_BITS-1:0] wanted, input string origin);
  if (field(actual, k) !== wanted)
    fail($sformatf("%s is 0x%0h, expected 0x%0h%s", field_name(k), field(actual, k), wanted, origin));
endtask

// The cost of the engine's x is worked out here. Its own n and a are checked, and never trusted.
task automatic check_optimal;
  longint n, a;
  logic found, negative;
  if ((HAS_A && EXACT_LEAF == 0 && COST_BITS != 0) || field(expected, 5) != 0 || field(expected, 6) != 0)
    fail("the model's search was not exact, so the least cost is not known: use the level exact");
  for (int ours = 0; ours < 2; ours++) begin
    find_leaf(ours == 1 ? actual : expected, found, negative, n, a);
    if (!ours && (!found || n != field(expected, 1) || a != field(expected, 2)))
      fail($sformatf("expected%s does not belong to stimulus%s", SUFFIX, SUFFIX));
  end
  if (!found && negative) fail($sformatf("x is 0x%0h, whose a is negative: invert it", field(actual, 0)));
  if (!found)
    fail($sformatf("x is 0x%0h, whose cost is not that of the optimal 0x%0h", field(actual, 0), field(expected, 0)));
  if (fields > 1) compare(1, n, " for the engine's x");
  if (fields > 2) compare(2, a, " for the engine's x");
endtask

task automatic judge;
  for (int k = 0; k < fields; k++) begin
    if ((^field(actual, k)) === 1'bx) fail($sformatf("%s has unknown bits: 0x%0h", field_name(k), field(actual, k)));
    if (bare || level == "exact") compare(k, bare ? '0 : field(expected, k), "");
  end
  if (!bare && level == "optimal") check_optimal();
endtask

// Whether `actual` answers the problem in `words`.

// On the real tree a word has one half, so its imaginary part comes out as 0.
function automatic longint part(input logic [STIMULUS_BITS-1:0] word, input int half);
  /* verilator no_inline_task */
  logic signed [HALF_BITS-1:0] value;
  value = word >> (half * HALF_BITS);
  return value;
endfunction

// n and a of a leaf, from the stimulus alone.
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
    re = part(words[V_ADDRESS+row], 0);
    im = part(words[V_ADDRESS+row], 1);
    n  = n + y_re * y_re + y_im * y_im;
    if (BOUND == BOUND_PROJECTION) a = a + re * y_re + im * y_im;
    else a = a + (x[2*row] ? -re : re) + (x[2*row+1] ? -im : im);
  end
endtask

task automatic compare(input int k, input logic [FIELD_BITS-1:0] wanted, input string origin);
  if (field(actual, k) !== wanted)
    fail($sformatf("%s is 0x%0h, expected 0x%0h%s", field_name(k), field(actual, k), wanted, origin));
endtask

// The cost of the engine's x is worked out here. Its own n and a are checked, and never trusted.
task automatic check_optimal;
  longint n, a, best_n, best_a;
  logic signed [191:0] ours, best;
  leaf(field(expected, 0), best_n, best_a);
  leaf(field(actual, 0), n, a);
  ours = n * best_a * best_a;
  best = best_n * a * a;
  if ((EXACT_LEAF == 0 && COST_BITS != 0) || field(expected, 5) != 0 || field(expected, 6) != 0)
    fail("the model's search was not exact, so the least cost is not known: use the level exact");
  if (best_n !== field(expected, 1) || best_a !== field(expected, 2))
    fail($sformatf("expected%s does not belong to stimulus%s", SUFFIX, SUFFIX));
  if (ours !== best)
    fail($sformatf("x is 0x%0h, whose cost is not that of the optimal 0x%0h", field(actual, 0), field(expected, 0)));
  if (a < 0) fail($sformatf("x is 0x%0h, whose a is negative: invert it", field(actual, 0)));
  if (fields > 1) compare(1, n, " for the engine's x");
  if (fields > 2) compare(2, a, " for the engine's x");
endtask

task automatic judge;
  for (int k = 0; k < fields; k++) begin
    if ((^field(actual, k)) === 1'bx) fail($sformatf("%s has unknown bits: 0x%0h", field_name(k), field(actual, k)));
    if (level == "exact") compare(k, field(expected, k), "");
  end
  if (level == "optimal") check_optimal();
endtask

// A second engine, written from docs/datapath.md and built unlike the reference one, to plant faults in.
//
// It forms one child a cycle, sorts by insertion, and pushes one entry a cycle on a real LIFO that holds n, a
// and the key. Every word, negation, rounding, comparison, counter and rule is a *site* with 16 bits of
// fault_i, one for each *kind* of fault that its family has. With fault_i at 0 the engine is correct.
//
// by_rule.py reads the enums. A site's prefix is its family, and "needs" names what a profile must have.
module second_engine
  import bb1_pkg::*;
(
    input  logic                               clk_i,
    input  logic                               rst_ni,
    input  logic [                     2047:0] fault_i,
    input  logic [(STIMULUS_BITS+7)/8*8-1 : 0] s_axis_tdata,
    input  logic                               s_axis_tvalid,
    output logic                               s_axis_tready,
    input  logic                               s_axis_tlast,
    output logic [  (RESULT_BITS+7)/8*8-1 : 0] m_axis_tdata,
    output logic                               m_axis_tvalid,
    input  logic                               m_axis_tready,
    output logic                               m_axis_tlast
);
  typedef enum int {
    S_R_RE, S_R_IM, U_DIAGONAL, S_V_RE, S_V_IM, S_TERM_RE, S_TERM_IM, S_ROW_RE, S_ROW_IM, S_Y_RE, S_Y_IM,
    U_SQUARE_RE, U_SQUARE_IM, U_ENERGY, U_N, S_A_TERM_RE, S_A_TERM_IM, S_A_STEP, S_A,
    U_SHARE_RE, U_SHARE_IM, U_SHARE, U_REST, U_NUM, U_DEN, U_LEAF_DEN, U_RADIUS_NUM, U_RADIUS_DEN,
    U_STACK_N, S_STACK_A, U_STACK_LEVEL, U_STACK_NUM_MANTISSA, U_STACK_DEN_MANTISSA,
    U_PARENT_N, S_PARENT_A, U_WALK_N, S_WALK_A, U_BEST_N, S_BEST_A, U_RESULT_A, U_DEPTH, U_PEAK,
    U_A_SQUARED, U_REST_TIMES_N,  // needs projection
    U_ABS_A, U_REACH,  // needs mrt
    S_T_RE, S_T_IM, S_T_TERM_RE, S_T_TERM_IM, S_CENTRE_RE, S_CENTRE_IM, U_ABS_CENTRE,  // needs eigen
    U_GAP, U_GAP_SQUARED, U_DISTANCE, U_LAMBDA, U_WEIGHTED, U_FUTURE,  // needs eigen
    NEGATE_R_RE_IN_RE, NEGATE_R_IM_IN_RE, NEGATE_R_RE_IN_IM, NEGATE_R_IM_IN_IM, NEGATE_RESULT_A,
    NEGATE_T_RE_IN_RE, NEGATE_T_IM_IN_RE, NEGATE_T_RE_IN_IM, NEGATE_T_IM_IN_IM, NEGATE_CENTRE,  // needs eigen
    NEGATE_V_RE_IN_A, NEGATE_V_IM_IN_A, NEGATE_V_RE_IN_REST, NEGATE_V_IM_IN_REST, NEGATE_A,  // needs mrt
    ROUND_KEY_NUM, ROUND_KEY_DEN, ROUND_LIMIT_NUM, ROUND_LIMIT_DEN,  // needs rounding
    LESS_KEEP_0, LESS_KEEP_1, LESS_KEEP_2, LESS_KEEP_3, LESS_STEP,
    LESS_1_0, LESS_2_0, LESS_2_1, LESS_3_0, LESS_3_1, LESS_3_2,
    LESS_LEAF,  // needs exact_leaf
    COUNT_NODES, RULE_STEP, RULE_STACK, RULE_START,
    RULE_OVERFLOW,  // needs short_stack
    RULE_BUDGET,  // needs budget
    RULE_FUTURE  // needs eigen
  } site_e;

  typedef enum int {ONE_BIT_SHORT, LSB_LOST, UNSIGNED} word_e;
  typedef enum int {AT_ITS_OWN_WIDTH, SATURATES, WITHOUT_CARRY} negate_e;
  typedef enum int {
    OTHER_WAY, LEFT_OUT, TO_NEAREST, ONE_BIT_FEWER, ONE_BIT_MORE, EXPONENT_ONE_BIT_SHORT,
    ALWAYS_ADDS_ONE, ADDS_ONE_WHEN_CUT, MISSES_LOWEST_BIT, MISSES_HIGHEST_BIT,  // needs up
    CARRY_LOST_FROM_MANTISSA, CARRY_LOST_FROM_EXPONENT, CARRY_SATURATES  // needs up
  } round_e;
  typedef enum int {
    OR_EQUAL, PRODUCTS_OF_32, PRODUCTS_OF_48, PRODUCTS_OF_64, PRODUCTS_ONE_BIT_SHORT, PRODUCTS_LSB_LOST,
    MANTISSA_PRODUCTS_ONE_BIT_SHORT  // needs mantissas
  } less_e;
  typedef enum int {
    BITS_OF_8, BITS_OF_12, BITS_OF_16, BITS_OF_20, TOP_BIT_LOST, NO_LEAVES, DROPS_TOO
  } count_e;
  typedef enum int {
    POPPED_NOT_TESTED, LEAVES_ALWAYS_KEPT, LIMIT_NOT_UPDATED, NEVER_FLIPPED, ZERO_A_FLIPPED,
    LEAF_TESTED_BY_KEY, LEAF_TESTED_BOTH_WAYS, LEAF_TESTED_AGAINST_LIMIT,  // needs exact_leaf rounding
    ROOT_KEEPS_THREE  // needs preprune
  } step_e;
  typedef enum int {ONE_ENTRY_SHORT, FIRST_CHILD_COUNTED, PEAK_KEPT, PUSHED_BEST_FIRST} stack_e;
  typedef enum int {
    START_NOT_FLIPPED, START_COUNTED,
    RADIUS_INFINITE, START_LIMIT_IS_ITS_KEY  // needs initial_radius exact_leaf rounding
  } start_e;
  typedef enum int {
    ONE_ENTRY_LONG, BEST_LOST, ALL_LOST, FLAG_WHEN_FULL, FLAG_NOT_STICKY, FLAG_KEPT, FLAG_MISSING
  } overflow_e;
  typedef enum int {
    ONE_TOO_SMALL, ONE_TOO_LARGE, BEFORE_THE_RADIUS, HIT_WHEN_SPENT, LEAVES_EXEMPT, REFUSED_LEAF_TAKEN,
    NO_BUDGET, HIT_KEPT, STACK_KEPT
  } budget_e;
  typedef enum int {
    MARGIN_ONE_LESS, MARGIN_ONE_MORE, GAP_WRAPS, GAP_UNLIMITED, GAP_LIMIT_ONE_LESS, GAP_LIMIT_ONE_MORE,
    GAP_BELOW_ZERO, FUTURE_TO_NEAREST, FUTURE_UP, LAST_ROW_LEFT_OUT
  } future_e;

  localparam int B = ANTENNAS;
  localparam int WIDEST = DEN_BITS > DISTANCE_BITS + LAMBDA_BITS ? DEN_BITS : DISTANCE_BITS + LAMBDA_BITS;
  localparam int W = WIDEST + 3 > 64 ? WIDEST + 3 : 64;
  localparam bit PROJECTION = BOUND == BOUND_PROJECTION;
  localparam int NUM_KEPT = COST_BITS != 0 && COST_BITS < NUM_BITS ? COST_BITS : NUM_BITS;
  localparam int DEN_KEPT = COST_BITS != 0 && COST_BITS < DEN_BITS ? COST_BITS : DEN_BITS;
  localparam int A_TERM_BITS = PROJECTION ? V_BITS + Y_BITS - 1 : V_BITS + 1;
  localparam int SHARE_BITS = PROJECTION ? 2 * V_BITS - 1 : V_BITS;

  // Each value lives in a wide word, and `unsigned_word` or `signed_word` cuts it to the width that it has.
  typedef logic signed [W-1:0] word_t;
  typedef logic [2*W-1:0] product_t;
  typedef struct {word_t mantissa; int exponent;} float_t;
  typedef struct {float_t num, den;} cost_t;
  typedef struct {int level; logic [1:0] code; word_t n, a; cost_t key;} node_t;
  typedef enum {Load, Walk, Form, Push, Pop, Step, Finish, Done} state_e;

  // The width of the largest W(L) * N(L). It is less than den's, whose top bits rest * n never sets.
  function automatic int rest_times_n_bits();
    word_t r = word_t'(1) << R_BITS - 1, n = 0, most = 0;
    for (int level = B - 1; level > 0; level--) begin
      word_t y = 2 * r * word_t'(B - 1 - level) + r - 1;
      n += y * y + (r - 1) * (r - 1);
      if (n * word_t'(level) > most) most = n * word_t'(level);
    end
    return $clog2(most + 1) + 2 * V_BITS - 1;
  endfunction
  localparam int REST_TIMES_N_BITS = rest_times_n_bits();

  state_e state;
  logic [STIMULUS_BITS-1:0] words[STIMULUS_WORDS];
  logic [X_BITS-1:0] path, best_x;
  node_t node, child, kept[4], stack[STACK_DEPTH+1];
  word_t rests[B], above_re[B], above_im[B], best_n, best_a, nodes;
  cost_t radius, limit;
  int address, code, count, pending, depth, peak;
  logic overflow, budget_hit, from_start, popped;

  function automatic logic has(int site, int kind);
    return fault_i[16*site+kind];
  endfunction

  function automatic word_t unsigned_word(int site, word_t value, int bits);
    return value & (word_t'(1) << bits - int'(has(site, ONE_BIT_SHORT))) - 1 & ~word_t'(has(site, LSB_LOST));
  endfunction

  function automatic word_t signed_word(int site, word_t value, int bits);
    int spare = W - bits + int'(has(site, ONE_BIT_SHORT));
    word_t raised = (value & ~word_t'(has(site, LSB_LOST))) << spare;
    return has(site, UNSIGNED) ? raised >> spare : raised >>> spare;
  endfunction

  function automatic word_t negated_if(logic negate, int site, word_t value, int bits);
    logic lowest = value == -(word_t'(1) << bits - 1);
    if (!negate) return value;
    if (lowest && has(site, AT_ITS_OWN_WIDTH)) return value;
    return has(site, WITHOUT_CARRY) || lowest && has(site, SATURATES) ? ~value : -value;
  endfunction

  function automatic word_t part(int site, int place, int half, int bits);
    return signed_word(site, word_t'(words[place]) >> half * HALF_BITS, bits);
  endfunction

  function automatic float_t rounded(int site, word_t value, int bits, logic up);
    int keep = COST_BITS - int'(has(site, ONE_BIT_FEWER)) + int'(has(site, ONE_BIT_MORE));
    int cut = $clog2(value + 1) - keep;
    word_t mantissa, dropped, half;
    if (COST_BITS == 0 || has(site, LEFT_OUT)) return '{value, 0};
    if (cut < 0) cut = 0;
    mantissa = value >> cut;
    dropped = value - (mantissa << cut);
    half = word_t'(1) << cut >> 1;
    if (has(site, MISSES_LOWEST_BIT)) dropped &= ~word_t'(1);
    if (has(site, MISSES_HIGHEST_BIT)) dropped &= ~half;
    if (has(site, TO_NEAREST)) mantissa += word_t'((dropped & half) != 0);
    else if (has(site, ALWAYS_ADDS_ONE)) mantissa += word_t'(value != 0);
    else if (has(site, ADDS_ONE_WHEN_CUT)) mantissa += word_t'(cut != 0);
    else if (up != has(site, OTHER_WAY)) mantissa += word_t'(dropped != 0);
    if (mantissa >> keep != 0) begin
      if (has(site, CARRY_LOST_FROM_MANTISSA)) mantissa = 0;
      else if (has(site, CARRY_SATURATES)) mantissa -= 1;
      else begin
        mantissa >>= 1;
        cut += int'(!has(site, CARRY_LOST_FROM_EXPONENT));
      end
    end
    if (has(site, EXPONENT_ONE_BIT_SHORT)) cut &= (1 << $clog2(bits - COST_BITS + 1) - 1) - 1;
    return '{mantissa, cut};
  endfunction

  function automatic product_t product(int site, float_t num, float_t den);
    product_t value = product_t'($unsigned(num.mantissa)) * product_t'($unsigned(den.mantissa));
    if (has(site, MANTISSA_PRODUCTS_ONE_BIT_SHORT)) value[NUM_KEPT+DEN_KEPT-1] = 0;
    if (has(site, PRODUCTS_LSB_LOST)) value[0] = 0;
    value <<= num.exponent + den.exponent;
    if (has(site, PRODUCTS_OF_32)) value[2*W-1:32] = 0;
    if (has(site, PRODUCTS_OF_48)) value[2*W-1:48] = 0;
    if (has(site, PRODUCTS_OF_64)) value[2*W-1:64] = 0;
    if (has(site, PRODUCTS_ONE_BIT_SHORT)) value[2*W-1:NUM_BITS+DEN_BITS-1] = 0;
    return value;
  endfunction

  function automatic logic less(int site, cost_t first, cost_t second);
    product_t left = product(site, first.num, second.den), right = product(site, second.num, first.den);
    return left < right || has(site, OR_EQUAL) && left == right;
  endfunction

  // Adds a word of R or T times a symbol. Each site is the first of its two parts or four negations.
  function automatic void add_term(int word_site, int negate_site, int term_site, int place, int bits,
                                   logic [1:0] symbol, inout word_t sum_re, inout word_t sum_im);
    word_t re = part(word_site, place, 0, bits), im = part(word_site + 1, place, 1, bits);
    sum_re += signed_word(term_site, negated_if(symbol[0], negate_site, re, bits)
                          + negated_if(!symbol[1], negate_site + 1, im, bits), bits + 2);
    sum_im += signed_word(term_site + 1, negated_if(symbol[1], negate_site + 2, re, bits)
                          + negated_if(symbol[0], negate_site + 3, im, bits), bits + 2);
  endfunction

  function automatic word_t gap_squared(int level, word_t centre);
    word_t gap = unsigned_word(U_ABS_CENTRE, negated_if(centre < 0, NEGATE_CENTRE, centre, CENTRE_BITS),
                               CENTRE_BITS - 1) - (word_t'(1) << T_FRAC);
    word_t most = (word_t'(1) << GAP_BITS) - 1;
    gap = (gap < 0 ? -gap : gap) - word_t'(B - level + 1);
    gap += word_t'(has(RULE_FUTURE, MARGIN_ONE_LESS)) - word_t'(has(RULE_FUTURE, MARGIN_ONE_MORE));
    if (gap < 0) return has(RULE_FUTURE, GAP_BELOW_ZERO) ? gap * gap : 0;
    if (gap > most && has(RULE_FUTURE, GAP_UNLIMITED)) return gap * gap;
    if (gap > most && has(RULE_FUTURE, GAP_LIMIT_ONE_MORE)) return (most + 1) * (most + 1);
    most -= word_t'(has(RULE_FUTURE, GAP_LIMIT_ONE_LESS));
    gap = unsigned_word(U_GAP, gap > most && !has(RULE_FUTURE, GAP_WRAPS) ? most : gap, GAP_BITS);
    return unsigned_word(U_GAP_SQUARED, gap * gap, 2 * GAP_BITS);
  endfunction

  function automatic word_t future(int level, logic [X_BITS-1:0] x);
    localparam int RIGHT = FUTURE_SHIFT > 0 ? FUTURE_SHIFT : 0;
    int place = T_ADDRESS;
    word_t distance = 0, weighted;
    if (BOUND != BOUND_EIGEN || level == 0 || state == Walk) return 0;
    for (int lower = 1; lower < level; lower++) place += lower * (B - lower);
    for (int i = 0; i < level - int'(has(RULE_FUTURE, LAST_ROW_LEFT_OUT)); i++) begin
      word_t re = 0, im = 0;
      // The levels above are the same for all four children, so the first one sums them.
      if (code == 0) begin
        for (int j = level + 1; j < B; j++)
          add_term(S_T_RE, NEGATE_T_RE_IN_RE, S_T_TERM_RE, place + j - level, T_BITS, x[2*j+:2], re, im);
        above_re[i] = re;
        above_im[i] = im;
      end
      re = above_re[i];
      im = above_im[i];
      add_term(S_T_RE, NEGATE_T_RE_IN_RE, S_T_TERM_RE, place, T_BITS, x[2*level+:2], re, im);
      place += B - level;
      distance += gap_squared(level, signed_word(S_CENTRE_RE, re, CENTRE_BITS));
      distance += gap_squared(level, signed_word(S_CENTRE_IM, im, CENTRE_BITS));
    end
    weighted = unsigned_word(U_LAMBDA, word_t'(words[LAMBDA_ADDRESS+level-1]), LAMBDA_BITS);
    weighted *= unsigned_word(U_DISTANCE, distance, DISTANCE_BITS);
    weighted = unsigned_word(U_WEIGHTED, weighted, LAMBDA_BITS + DISTANCE_BITS);
    if (has(RULE_FUTURE, FUTURE_TO_NEAREST)) weighted += word_t'(1) << RIGHT >> 1;
    if (has(RULE_FUTURE, FUTURE_UP)) weighted += (word_t'(1) << RIGHT) - 1;
    return unsigned_word(U_FUTURE, weighted >> RIGHT << RIGHT - FUTURE_SHIFT, NUM_BITS);
  endfunction

  function automatic word_t share(int level);
    word_t re = part(S_V_RE, V_ADDRESS + level, 0, V_BITS), im = part(S_V_IM, V_ADDRESS + level, 1, V_BITS);
    re = PROJECTION ? re * re : negated_if(re < 0, NEGATE_V_RE_IN_REST, re, V_BITS);
    im = PROJECTION ? im * im : negated_if(im < 0, NEGATE_V_IM_IN_REST, im, V_BITS);
    // A negation that wraps stays negative, as it does in a signed adder.
    if (re >= 0) re = unsigned_word(U_SHARE_RE, re, SHARE_BITS);
    if (im >= 0) im = unsigned_word(U_SHARE_IM, im, SHARE_BITS);
    return re + im < 0 ? re + im : unsigned_word(U_SHARE, re + im, SHARE_BITS + 1);
  endfunction

  // The child of `node` for one code. The levels above it are in `path`.
  function automatic node_t formed(logic [1:0] symbol);
    int level = node.level - 1, row = R_ADDRESS + level * B - level * (level - 1) / 2;
    word_t diagonal = unsigned_word(U_DIAGONAL, word_t'(words[row]), R_BITS - 1), re = 0, im = 0;
    word_t v_re = part(S_V_RE, V_ADDRESS + level, 0, V_BITS);
    word_t v_im = part(S_V_IM, V_ADDRESS + level, 1, V_BITS);
    word_t n, a, num, den;
    logic [X_BITS-1:0] x = path;
    x[2*level+:2] = symbol;
    for (int j = level + 1; j < B; j++)
      add_term(S_R_RE, NEGATE_R_RE_IN_RE, S_TERM_RE, row + j - level, R_BITS, x[2*j+:2], re, im);
    re = signed_word(S_Y_RE, signed_word(S_ROW_RE, re, Y_BITS) + (symbol[0] ? -diagonal : diagonal), Y_BITS);
    im = signed_word(S_Y_IM, signed_word(S_ROW_IM, im, Y_BITS) + (symbol[1] ? -diagonal : diagonal), Y_BITS);
    n = unsigned_word(U_SQUARE_RE, re * re, 2 * Y_BITS - 2);
    n += unsigned_word(U_SQUARE_IM, im * im, 2 * Y_BITS - 2);
    n = unsigned_word(U_PARENT_N, node.n, N_BITS) + unsigned_word(U_ENERGY, n, 2 * Y_BITS - 2);
    n = unsigned_word(U_N, n, N_BITS);
    re = PROJECTION ? v_re * re : negated_if(symbol[0], NEGATE_V_RE_IN_A, v_re, V_BITS);
    im = PROJECTION ? v_im * im : negated_if(symbol[1], NEGATE_V_IM_IN_A, v_im, V_BITS);
    a = signed_word(S_A_TERM_RE, re, A_TERM_BITS) + signed_word(S_A_TERM_IM, im, A_TERM_BITS);
    a = signed_word(S_PARENT_A, node.a, A_BITS) + signed_word(S_A_STEP, a, A_TERM_BITS + int'(!PROJECTION));
    a = signed_word(S_A, a, A_BITS);
    if (PROJECTION) begin
      den = unsigned_word(U_A_SQUARED, a * a, DEN_BITS);
      den += unsigned_word(U_REST_TIMES_N, rests[level] * n, REST_TIMES_N_BITS);
    end else begin
      den = unsigned_word(U_ABS_A, negated_if(a < 0, NEGATE_A, a, A_BITS), A_BITS - 1);
      den = unsigned_word(U_REACH, den + rests[level], A_BITS - 1);
      den *= den;
    end
    num = unsigned_word(U_NUM, n + future(level, x), NUM_BITS);
    den = unsigned_word(U_DEN, den, DEN_BITS);
    return '{level, symbol, n, a, key_of('{'{num, 0}, '{den, 0}})};
  endfunction

  function automatic cost_t whole_cost();
    return '{'{node.n, 0}, '{unsigned_word(U_LEAF_DEN, node.a * node.a, DEN_BITS), 0}};
  endfunction

  function automatic logic passes();
    logic is_inside = less(LESS_STEP, node.key, limit);
    if (node.level != 0 || EXACT_LEAF == 0) return is_inside || popped && has(RULE_STEP, POPPED_NOT_TESTED);
    if (has(RULE_STEP, LEAF_TESTED_BY_KEY)) return is_inside;
    if (has(RULE_STEP, LEAF_TESTED_BOTH_WAYS) && !less(LESS_STEP, node.key, key_of(radius))) return 0;
    return less(LESS_LEAF, whole_cost(), has(RULE_STEP, LEAF_TESTED_AGAINST_LIMIT) ? limit : radius);
  endfunction

  function automatic cost_t key_of(cost_t cost);
    return '{rounded(ROUND_KEY_NUM, cost.num.mantissa, NUM_BITS, 0),
             rounded(ROUND_KEY_DEN, cost.den.mantissa, DEN_BITS, 1)};
  endfunction

  task automatic take_leaf(logic start);
    from_start = start;
    best_x = path;
    best_n = unsigned_word(U_BEST_N, node.n, N_BITS);
    best_a = signed_word(S_BEST_A, node.a, A_BITS);
    radius = whole_cost();
    radius.num.mantissa = unsigned_word(U_RADIUS_NUM, radius.num.mantissa, N_BITS);
    radius.den.mantissa = unsigned_word(U_RADIUS_DEN, radius.den.mantissa, DEN_BITS);
    if (start && (INITIAL_RADIUS == 0 || has(RULE_START, RADIUS_INFINITE))) radius = '{'{1, 0}, '{0, 0}};
    if (start && has(RULE_START, START_LIMIT_IS_ITS_KEY)) limit = key_of(radius);
    else if (start || !has(RULE_STEP, LIMIT_NOT_UPDATED))
      limit = '{rounded(ROUND_LIMIT_NUM, radius.num.mantissa, NUM_BITS, EXACT_LEAF != 0),
                rounded(ROUND_LIMIT_DEN, radius.den.mantissa, DEN_BITS, EXACT_LEAF == 0)};
  endtask

  task automatic expand();
    code = 0;
    count = 0;
    state = Form;
  endtask

  task automatic load();
    words[address] = s_axis_tdata[STIMULUS_BITS-1:0];
    address++;
    if (address == STIMULUS_WORDS) begin
      rests[0] = 0;
      for (int k = 1; k < B; k++) rests[k] = unsigned_word(U_REST, rests[k-1] + share(k - 1), REST_BITS);
      {address, node.level, node.n, node.a} = {32'd0, B, word_t'(0), word_t'(0)};
      nodes = word_t'(has(RULE_START, START_COUNTED));
      if (!has(RULE_BUDGET, STACK_KEPT)) depth = 0;
      if (!has(RULE_STACK, PEAK_KEPT)) peak = 0;
      if (!has(RULE_OVERFLOW, FLAG_KEPT)) overflow = 0;
      if (!has(RULE_BUDGET, HIT_KEPT)) budget_hit = 0;
      state = Walk;
    end
  endtask

  task automatic walk();
    node = child;
    node.n = unsigned_word(U_WALK_N, node.n, N_BITS);
    node.a = signed_word(S_WALK_A, node.a, A_BITS);
    path[2*node.level+:2] = node.code;
    if (node.level == 0) begin
      take_leaf(1);
      {node.level, node.n, node.a} = {B, word_t'(0), word_t'(0)};
      expand();
    end
  endtask

  task automatic form();
    logic is_inside = less(LESS_KEEP_0 + code, child.key, limit);
    if (is_inside || child.level == 0 && has(RULE_STEP, LEAVES_ALWAYS_KEPT)) begin
      int place = count;
      while (place > 0) begin
        int pair = LESS_1_0 + code * (code - 1) / 2 + int'(kept[place-1].code);
        if (!less(pair, child.key, kept[place-1].key)) break;
        kept[place] = kept[place-1];
        place--;
      end
      kept[place] = child;
      count++;
    end
    code++;
    if (code == (node.level == B ? ROOT_CHILDREN + int'(has(RULE_STEP, ROOT_KEEPS_THREE)) : 4)) make_room();
  endtask

  task automatic make_room();
    int room = STACK_DEPTH - depth - int'(has(RULE_STACK, ONE_ENTRY_SHORT))
        + int'(has(RULE_OVERFLOW, ONE_ENTRY_LONG));
    int lost = count - 1 > room ? count - 1 - room : 0;
    if (has(RULE_OVERFLOW, FLAG_NOT_STICKY)) overflow = 0;
    if (lost != 0 || count - 1 == room && has(RULE_OVERFLOW, FLAG_WHEN_FULL)) overflow = 1;
    if (lost != 0 && has(RULE_OVERFLOW, ALL_LOST)) lost = count - 1;
    if (has(RULE_OVERFLOW, BEST_LOST)) for (int k = 1; k + lost < count; k++) kept[k] = kept[k+lost];
    count -= lost;
    pending = count - 1;
    state = count == 0 ? Pop : Push;
  endtask

  task automatic push();
    if (pending != 0) begin
      node_t entry = kept[has(RULE_STACK, PUSHED_BEST_FIRST) ? count - pending : pending];
      entry.level = int'(unsigned_word(U_STACK_LEVEL, word_t'(entry.level), LEVEL_BITS));
      entry.n = unsigned_word(U_STACK_N, entry.n, N_BITS);
      entry.a = signed_word(S_STACK_A, entry.a, A_BITS);
      // A fault that lengthens the mantissa is not also one of the stack.
      if (entry.key.num.mantissa >> NUM_KEPT == 0)
        entry.key.num.mantissa = unsigned_word(U_STACK_NUM_MANTISSA, entry.key.num.mantissa, NUM_KEPT);
      if (entry.key.den.mantissa >> DEN_KEPT == 0)
        entry.key.den.mantissa = unsigned_word(U_STACK_DEN_MANTISSA, entry.key.den.mantissa, DEN_KEPT);
      stack[depth] = entry;
      depth = int'(unsigned_word(U_DEPTH, word_t'(depth + 1), DEPTH_BITS));
      pending--;
    end
    if (pending == 0) begin
      int held = depth + int'(has(RULE_STACK, FIRST_CHILD_COUNTED));
      if (held > peak) peak = int'(unsigned_word(U_PEAK, word_t'(held), DEPTH_BITS));
      node = kept[0];
      popped = 0;
      state = Step;
    end
  endtask

  task automatic pop();
    state = depth == 0 ? Finish : Step;
    if (depth != 0) begin
      depth--;
      node = stack[depth];
      popped = 1;
    end
  endtask

  function automatic logic spent();
    int budget = NODE_BUDGET - int'(has(RULE_BUDGET, ONE_TOO_SMALL)) + int'(has(RULE_BUDGET, ONE_TOO_LARGE));
    if (has(RULE_BUDGET, NO_BUDGET) || has(RULE_BUDGET, LEAVES_EXEMPT) && node.level == 0) return 0;
    return NODE_BUDGET != 0 && nodes >= word_t'(budget);
  endfunction

  task automatic step();
    logic passed = passes(), refused = spent() && (passed || has(RULE_BUDGET, BEFORE_THE_RADIUS));
    logic leaf = node.level == 0;
    state = refused ? Finish : Pop;
    budget_hit |= refused;
    path[2*node.level+:2] = node.code;
    if (passed && leaf && (!refused || has(RULE_BUDGET, REFUSED_LEAF_TAKEN))) take_leaf(0);
    if (passed && !leaf && !refused) expand();
    if (passed ? !refused && !(leaf && has(COUNT_NODES, NO_LEAVES)) : has(COUNT_NODES, DROPS_TOO)) nodes++;
    for (int k = 0; k < 4; k++) if (has(COUNT_NODES, BITS_OF_8 + k)) nodes &= (word_t'(256) << 4 * k) - 1;
    if (has(COUNT_NODES, TOP_BIT_LOST)) nodes[NODES_BITS-1] = 0;
    if (has(RULE_BUDGET, HIT_WHEN_SPENT) && spent()) budget_hit = 1;
  endtask

  task automatic finish();
    logic flip = best_a < 0 || best_a == 0 && has(RULE_STEP, ZERO_A_FLIPPED);
    word_t a = unsigned_word(U_RESULT_A, negated_if(flip, NEGATE_RESULT_A, best_a, A_BITS), A_BITS - 1);
    if (has(RULE_STEP, NEVER_FLIPPED) || from_start && has(RULE_START, START_NOT_FLIPPED)) flip = 0;
    m_axis_tdata <= $bits(m_axis_tdata)'({
      budget_hit, overflow && !has(RULE_OVERFLOW, FLAG_MISSING), peak[DEPTH_BITS-1:0], nodes[NODES_BITS-1:0],
      a[A_BITS-2:0], best_n[N_BITS-1:0], flip ? ~best_x : best_x
    });
    state = Done;
  endtask

  // Only this block reads the state that it assigns at once. The ports change after the edge.
  always @(posedge clk_i) begin
    if (!rst_ni) begin
      state = Load;
      {address, depth, peak, overflow, budget_hit} = '0;
    end else begin
      if (state == Walk || state == Form)
        child = formed(state == Walk ? words[node.level-1][1:0] : code[1:0]);
      case (state)
        Load: if (s_axis_tvalid) load();
        Walk: walk();
        Form: form();
        Push: push();
        Pop: pop();
        Step: step();
        Finish: finish();
        default: if (m_axis_tready) state = Load;
      endcase
    end
    s_axis_tready <= state == Load;
    m_axis_tvalid <= state == Done;
  end

  assign m_axis_tlast = 1'b1;
endmodule

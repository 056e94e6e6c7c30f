// The words and the arithmetic of docs/datapath.md, for the real tree with mrt = "engine".
package banked_pkg;
  import bb1_pkg::*;

  localparam int ID_BITS = 8;
  localparam int R_ROW_BITS = TREE_LEVELS * R_BITS;
  localparam int M_ROW_BITS = MRT_INPUTS * MRT_M_BITS;
  localparam int SYMBOLS_BITS = MRT_INPUTS * MRT_S_BITS;
  localparam int CROSS_BITS = NUM_BITS + DEN_BITS + 2;

  typedef struct packed {
    logic [ID_BITS-1:0]      id;
    logic                    has_channel;
    logic                    bank;
    logic [15:0]             tag;  // the channel's number since the reset, for the cache
    logic [SYMBOLS_BITS-1:0] symbols;
  } job_t;
  localparam int JOB_BITS = ID_BITS + 2 + 16 + SYMBOLS_BITS;

  // A bound, a key, a radius or a limit. Each part has a bit for the carry of rounding up.
  typedef struct packed {
    logic [NUM_BITS:0] num;
    logic [DEN_BITS:0] den;
  } cost_t;

  function automatic cost_t fraction(input longint num, input longint den);
    return {num[NUM_BITS:0], den[DEN_BITS:0]};
  endfunction

  function automatic logic less(input cost_t left, input cost_t right);
    logic [CROSS_BITS-1:0] left_product, right_product;
    left_product  = CROSS_BITS'(left.num) * CROSS_BITS'(right.den);
    right_product = CROSS_BITS'(right.num) * CROSS_BITS'(left.den);
    return left_product < right_product;
  endfunction

  // The bits of a value that lie below its COST_BITS most significant ones.
  function automatic longint cut_mask(input longint value);
    int excess;
    excess = $clog2(value + 1) - COST_BITS;
    if ((COST_BITS == 0) || (excess <= 0)) return 0;
    return (64'sd1 << excess) - 1;
  endfunction

  function automatic longint down(input longint value);
    return value & ~cut_mask(value);
  endfunction

  function automatic longint up(input longint value);
    longint mask;
    mask = cut_mask(value);
    return (value + mask) & ~mask;
  endfunction

  function automatic cost_t key_of(input cost_t bound);
    return fraction(down(64'(bound.num)), up(64'(bound.den)));
  endfunction

  function automatic cost_t limit_of(input cost_t radius);
    if (EXACT_LEAF == 0) return key_of(radius);
    return fraction(up(64'(radius.num)), down(64'(radius.den)));
  endfunction

  function automatic cost_t bound_of(input longint n, input longint a, input longint rest);
    longint num;
    num = (n == 0) ? 1 : n;
    return fraction(num, (a * a) + (rest * num));
  endfunction

  // value / 2^shift. The mode is a row of the table of roundings.
  function automatic longint round(input longint value, input int shift, input int mode);
    longint floor, remainder, half;
    logic   tie_goes_up;
    if (shift == 0) return value;
    floor = value >>> shift;
    remainder = value - (floor << shift);
    half = 64'sd1 << (shift - 1);
    if ((mode == 0) || (remainder == 0)) return floor;
    if (mode == 1) return (value < 0) ? (floor + 1) : floor;
    tie_goes_up = (mode == 2) || ((mode == 3) && (value > 0)) || ((mode == 4) && floor[0]);
    return ((remainder > half) || ((remainder == half) && tie_goes_up)) ? (floor + 1) : floor;
  endfunction

  function automatic longint clamp(input longint value, input longint least, input longint most);
    return (value < least) ? least : ((value > most) ? most : value);
  endfunction

  // The symmetric limit of y and a. A width of 0 sets no limit.
  function automatic longint sat(input longint value, input int width);
    longint most;
    if (width == 0) return value;
    most = (64'sd1 << (width - 1)) - 1;
    return clamp(value, -most, most);
  endfunction

  function automatic longint limit_n(input longint n);
    if (INNER_N_LIMIT_BITS == 0) return n;
    return clamp(n, 0, (64'sd1 << INNER_N_LIMIT_BITS) - 1);
  endfunction

  function automatic longint form_y(input logic [R_ROW_BITS-1:0] row, input int level, input logic [X_BITS-1:0] x);
    longint sum, word;
    sum = 0;
    for (int column = level; column < TREE_LEVELS; column++) begin
      word = 64'($signed(row[column*R_BITS+:R_BITS]));
      sum  = x[column] ? (sum - word) : (sum + word);
    end
    return sat(round(sum, INNER_Y_DROP, INNER_Y_ROUNDING), INNER_Y_LIMIT_BITS);
  endfunction

  function automatic longint form_v(input logic [M_ROW_BITS-1:0] row, input logic [SYMBOLS_BITS-1:0] symbols,
                                    input int shift);
    longint sum, m, s, rounded, most;
    sum = 0;
    for (int user = 0; user < MRT_INPUTS; user++) begin
      m   = 64'($signed(row[user*MRT_M_BITS+:MRT_M_BITS]));
      s   = 64'($signed(symbols[user*MRT_S_BITS+:MRT_S_BITS]));
      sum = sum + (m * s);
    end
    rounded = round(sum, shift, MRT_V_ROUNDING);
    most = (64'sd1 << (V_BITS - 1)) - 1;
    if (MRT_V_WRAPS != 0) return 64'($signed(rounded[V_BITS-1:0]));
    return clamp(rounded, -most - 1, most);
  endfunction
endpackage

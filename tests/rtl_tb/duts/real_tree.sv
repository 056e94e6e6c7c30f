// A behavioural engine for the real tree, from the rules of docs/datapath.md: one step in each cycle.
// It is always sent start, R and v. For a profile whose engine forms v, kept_channel.sv goes around it.
module bb1_engine
  import bb1_pkg::*;
(
    input logic clk_i, rst_ni, s_axis_tvalid, s_axis_tlast, m_axis_tready,
    input logic [(MRT_ENGINE ? 32 : (STIMULUS_BITS + 7) / 8 * 8) - 1:0] s_axis_tdata,
    output logic s_axis_tready, m_axis_tvalid, m_axis_tlast, trace_valid_o,
    output logic [(RESULT_BITS + 7) / 8 * 8 - 1:0] m_axis_tdata,
    output logic [TRACE_BITS-1:0] trace_o
);
  localparam int L = TREE_LEVELS, R_AT = L, V_AT = L + L * (L + 1) / 2, WORDS = V_AT + L;
  localparam int WORD_BITS = MRT_ENGINE ? 32 : STIMULUS_BITS;
  typedef logic [191:0] wide_t;
  typedef enum {LOAD, WALK, SEARCH, DONE} state_t;

  state_t state;
  logic signed [WORD_BITS-1:0] words[WORDS];
  // The two children that were last formed at each level, at 2 * level + code.
  longint n[2*L], a[2*L], best_n, best_a, radius_n, radius_a, nodes;
  wide_t num[2*L], den[2*L];
  int stack[L+1], address, level, next, top, peak;
  logic [L-1:0] x, best;
  logic overflow, budget_hit, saturated;
  logic [1:0] limited;  // by code, of the children that were last formed

  function automatic longint rounded(input longint value, input int drop, mode);
    longint half;
    half = 64'sd1 << drop >> 1;
    if (drop == 0) return value;
    case (mode)
      0: return value >>> drop;
      1: return value < 0 ? -(-value >>> drop) : value >>> drop;
      2: return value + half >>> drop;
      3: return value < 0 ? -(half - value >>> drop) : value + half >>> drop;
      default: return value + half - 1 + (value >>> drop & 1) >>> drop;
    endcase
  endfunction

  // To a magnitude of `bits` bits, or not at all if the setting is 0.
  function automatic longint limit(input longint value, input int setting, bits);
    longint most;
    most = (64'sd1 << bits) - 1;
    return setting == 0 ? value : value > most ? most : value < -most ? -most : value;
  endfunction

  function automatic longint positive(input longint value);
    return value == 0 ? 1 : value;
  endfunction

  function automatic wide_t cut(input wide_t value, input logic up);
    int e;
    e = 0;
    while (COST_BITS != 0 && value >> e >> COST_BITS != 0) e++;
    return (value + ((wide_t'(up) << e) - up)) >> e << e;
  endfunction

  function automatic logic is_inside(input int node);
    wide_t square;
    square = radius_a * radius_a;
    return num[node] * cut(square, !EXACT_LEAF) < cut(radius_n, EXACT_LEAF) * den[node];
  endfunction

  task automatic form(input int row, input longint past_n, past_a);
    longint above, rest, y, word, own_n, own_a;
    int base;
    base = R_AT + row * L - row * (row + 1) / 2;
    above = 0;
    rest = 0;
    for (int j = 0; j < L; j++) begin
      word = j < row ? words[V_AT+j] : words[base+j];
      if (j < row) rest = rest + word * word;
      if (j > row) above = x[j] ? above - word : above + word;
    end
    for (int code = 0; code < 2; code++) begin
      word = words[base+row];
      y = code ? above - word : above + word;
      y = limit(rounded(y, INNER_Y_DROP, INNER_Y_ROUNDING), INNER_Y_LIMIT_BITS, INNER_Y_LIMIT_BITS - 1);
      word = words[V_AT+row];
      own_n = limit(past_n + y * y, INNER_N_LIMIT_BITS, INNER_N_LIMIT_BITS);
      own_a = limit(past_a + word * y, INNER_A_LIMIT_BITS, INNER_A_LIMIT_BITS - 1);
      limited[code] = own_n != past_n + y * y || own_a != past_a + word * y;
      n[2*row+code] = own_n;
      a[2*row+code] = own_a;
      own_a = own_a < 0 ? -own_a : own_a;
      own_n = positive(own_n);
      num[2*row+code] = cut(own_n, 0);
      den[2*row+code] = cut(wide_t'(own_a) * own_a + wide_t'(rest) * own_n, 1);
    end
  endtask

  task automatic expand(input int row, input longint past_n, past_a, input int children);
    logic plus, minus;
    form(row, past_n, past_a);
    saturated = saturated | limited[0] | (children == 2 && limited[1]);
    plus = is_inside(2 * row);
    minus = children == 2 && is_inside(2 * row + 1);
    if (plus && minus) begin
      next = 2 * row + (num[2*row+1] * den[2*row] < num[2*row] * den[2*row+1]);
      if (top == STACK_DEPTH) overflow = 1;
      else begin
        stack[top] = next ^ 1;
        top++;
      end
      if (top > peak) peak = top;
    end else if (plus || minus) next = 2 * row + minus;
  endtask

  task automatic take_leaf(input int node);
    best = x;
    best_n = n[node];
    best_a = a[node];
    radius_n = positive(best_n);
    radius_a = best_a < 0 ? -best_a : best_a;
  endtask

  task automatic step(input int node);
    longint own_n, own_a, size;
    wide_t own_num, own_den;
    logic passes;
    own_n = n[node];
    own_a = a[node];
    own_num = num[node];
    own_den = den[node];
    size = own_a < 0 ? -own_a : own_a;
    level = node / 2;
    passes = is_inside(node);
    if (level == 0 && EXACT_LEAF) passes = wide_t'(positive(own_n)) * radius_a * radius_a < wide_t'(radius_n) * size * size;
    budget_hit = passes && NODE_BUDGET != 0 && nodes == NODE_BUDGET;
    if (passes && !budget_hit) begin
      nodes++;
      x[level] = node % 2;
      x = x >> level << level;
      trace_valid_o <= 1;
      trace_o <= {top[DEPTH_BITS-1:0], own_den[DEN_BITS:0], own_num[NUM_BITS-1:0], own_a[A_BITS-1:0],
                  own_n[N_BITS-1:0], x, level[LEVEL_BITS-1:0]};
      if (level == 0) take_leaf(node);
      else expand(level - 1, own_n, own_a, 2);
    end
  endtask

  task automatic go_on;
    if (next < 0 && top > 0) begin
      top--;
      next = stack[top];
    end
    if (next < 0 || budget_hit) begin
      if (best_a < 0) begin
        best = ~best;
        best_a = -best_a;
      end
      m_axis_tdata <= {budget_hit, overflow, peak[DEPTH_BITS-1:0], nodes[NODES_BITS-1:0], best_a[A_BITS-2:0],
                       best_n[N_BITS-1:0], best};
      if (RESULT_SATURATED_BITS) m_axis_tdata[RESULT_BITS-1] <= saturated;
      state <= DONE;
    end
  endtask

  assign s_axis_tready = rst_ni && state == LOAD;
  assign m_axis_tvalid = rst_ni && state == DONE;
  assign m_axis_tlast  = 1;

  always @(posedge clk_i) begin : turn
    int node;
    trace_valid_o <= 0;
    if (!rst_ni || (state == DONE && m_axis_tready)) begin
      state <= LOAD;
      address = 0;
      level = L;
      {nodes, top, peak, overflow, budget_hit, saturated} = 0;
    end else if (state == LOAD && s_axis_tvalid) begin
      words[address] = s_axis_tdata[WORD_BITS-1:0];
      address++;
      if (address == WORDS) state <= WALK;
    end else if (state == WALK) begin
      level--;
      x[level] = words[level] != 0;
      if (level == L - 1) form(level, 0, 0);
      else form(level, n[next], a[next]);
      next = 2 * level + x[level];
      saturated = saturated | limited[x[level]];
      if (level == 0) begin
        take_leaf(next);
        if (!INITIAL_RADIUS) {radius_n, radius_a} = {64'd1, 64'd0};
        next = 2 * L;
        state <= SEARCH;
      end
    end else if (state == SEARCH) begin
      node = next;
      next = -1;
      if (node == 2 * L) expand(L - 1, 0, 0, ROOT_CHILDREN);
      else step(node);
      go_on();
    end
  end
endmodule

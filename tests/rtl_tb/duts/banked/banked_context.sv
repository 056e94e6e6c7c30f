// One search: a cycle for each level of the start vector, which also forms v, and then a cycle for each step.
// The tables stay in their bank. The context reads the rows of level_o from the bank of job_o.
module banked_context
  import bb1_pkg::*;
  import banked_pkg::*;
  import banked_faults_pkg::*;
#(
    parameter bit LAST = 0
) (
    input  logic                      clk_i,
    input  logic                      rst_ni,
    input  int                        fault_i,
    output logic                      idle_o,
    input  logic                      start_i,
    input  job_t                      job_i,
    output job_t                      job_o,
    output int                        level_o,
    input  logic [    R_ROW_BITS-1:0] r_row_i,
    input  logic [    M_ROW_BITS-1:0] m_row_i,
    input  logic [MRT_SHIFT_BITS-1:0] shift_i,
    output logic                      release_o,  // for one cycle: the job needs its bank no longer
    output logic                      done_o,     // until retire_i: result_o holds the result
    output logic [   RESULT_BITS-1:0] result_o,
    input  logic                      retire_i
);
  typedef enum logic [1:0] {IDLE, WALK, SEARCH, DONE} state_t;

  typedef struct packed {
    logic [LEVEL_BITS:0] level;
    logic [X_BITS-1:0]   x;
    logic [N_BITS-1:0]   n;
    logic [A_BITS-1:0]   a;
    cost_t               bound;
  } node_t;
  localparam int ROOT = TREE_LEVELS;

  int last_fault;  // the fault, if this is the last context
  assign last_fault = LAST ? fault_i : 0;

  state_t state = IDLE;
  int steps = 0, waited = 0;
  assign idle_o = (state == IDLE) || ((last_fault == FINISHED_IS_IDLE) && done_o);
  assign done_o = (state == DONE);

  // No other process reads these, so the tasks below assign them at once.
  node_t node, best;  // node takes the next step
  node_t stack[STACK_DEPTH+1];
  cost_t radius, limit;
  logic has_radius = 0;
  longint v[TREE_LEVELS];
  longint squares_from[TREE_LEVELS+1];  // the sum of v^2 over this level and those above it
  longint nodes;
  int depth = 0, stack_peak = 0;
  logic stack_overflow, budget_hit, saturated = 0;

  initial result_o = '0;

  task automatic go_to(input node_t next);
    node = next;
    level_o <= (next.level == 0) ? 0 : (int'(next.level) - 1);
  endtask

  task automatic go_to_root;
    node_t root;
    root = '0;
    root.level = ROOT[LEVEL_BITS:0];
    go_to(root);
  endtask

  task automatic set_radius(input cost_t cost);
    radius = cost;
    limit = limit_of(cost);
    has_radius = 1;
  endtask

  task automatic form_child(input logic code, input longint rest, output node_t child);
    longint y, whole_n, whole_a, n, a;
    logic [X_BITS-1:0] x;
    x = node.x | (X_BITS'(code) << level_o);
    y = form_y(r_row_i, level_o, x);
    whole_n = 64'(node.n) + (y * y);
    whole_a = 64'($signed(node.a)) + (v[level_o] * y);
    n = limit_n(whole_n);
    a = sat(whole_a, INNER_A_LIMIT_BITS);
    if ((n != whole_n) || (a != whole_a)) saturated = 1;
    child = {level_o[LEVEL_BITS:0], x, n[N_BITS-1:0], a[A_BITS-1:0], bound_of(n, a, rest)};
  endtask

  task automatic start;
    job_o <= job_i;
    if (last_fault == LAST_ID_NARROW) job_o.id <= job_i.id & ID_BITS'(127);
    if (last_fault != LAST_KEEPS_RESULT) result_o <= '0;
    state <= job_i.has_channel ? WALK : DONE;
    squares_from[ROOT] = 0;
    nodes = 0;
    if (last_fault != RESET_MISSES_LAST_DEPTH) depth = 0;
    if (last_fault != LAST_KEEPS_PEAK) stack_peak = 0;
    stack_overflow = 0;
    budget_hit = 0;
    if (last_fault != LAST_KEEPS_SATURATED) saturated = 0;
    go_to_root();
  endtask

  // Rule 1, for one level.
  task automatic walk;
    node_t child;
    logic stale;
    v[level_o] = form_v(m_row_i, job_o.symbols, int'(shift_i));
    squares_from[level_o] = squares_from[level_o+1] + (v[level_o] * v[level_o]);
    form_child(v[level_o] < 0, 0, child);
    if (level_o != 0) go_to(child);
    else begin
      best = child;
      stale = (last_fault == LAST_KEEPS_RADIUS) && has_radius && less(radius, child.bound);
      if (!stale) set_radius((INITIAL_RADIUS != 0) ? child.bound : fraction(1, 0));
      go_to_root();
      state <= SEARCH;
    end
  endtask

  // Rule 5.
  task automatic finish;
    logic [X_BITS-1:0] x;
    logic [A_BITS-1:0] a;
    x = best.x;
    a = best.a;
    if (a[A_BITS-1]) begin
      x = ~x;
      a = -a;
    end
    result_o <= (RESULT_BITS'(x) << RESULT_X_LSB)
        | (RESULT_BITS'(best.n) << RESULT_N_LSB)
        | (RESULT_BITS'(a) << RESULT_A_LSB)
        | (RESULT_BITS'(nodes) << RESULT_NODES_LSB)
        | (RESULT_BITS'(stack_peak) << RESULT_STACK_PEAK_LSB)
        | (RESULT_BITS'(stack_overflow) << RESULT_STACK_OVERFLOW_LSB)
        | (RESULT_BITS'(budget_hit) << RESULT_BUDGET_HIT_LSB)
        | (RESULT_BITS'(saturated) << RESULT_SATURATED_LSB);
    release_o <= 1;
    state <= DONE;
  endtask

  task automatic push(input node_t sibling);
    if (depth == STACK_DEPTH - int'(last_fault == LAST_STACK_SHORT)) stack_overflow = 1;
    else begin
      stack[depth] = sibling;
      depth = depth + 1;
      if (depth > stack_peak) stack_peak = depth;
    end
  endtask

  task automatic pop;
    if (depth == 0) finish();
    else begin
      depth = depth - 1;
      go_to(stack[depth]);
    end
  endtask

  task automatic expand;
    node_t plus, minus;
    logic keep_plus, keep_minus, minus_first;
    longint rest;
    rest = squares_from[0] - squares_from[level_o];
    form_child(0, rest, plus);
    keep_plus  = less(key_of(plus.bound), limit);
    keep_minus = 0;
    if ((int'(node.level) != ROOT) || (ROOT_CHILDREN == 2)) begin
      form_child(1, rest, minus);
      keep_minus = less(key_of(minus.bound), limit);
    end
    if (keep_plus && keep_minus) begin
      minus_first = less(key_of(minus.bound), key_of(plus.bound));
      push(minus_first ? plus : minus);
      go_to(minus_first ? minus : plus);
    end else if (keep_plus) go_to(plus);
    else if (keep_minus) go_to(minus);
    else pop();
  endtask

  // Rules 2 to 4.
  task automatic step;
    logic leaf, passes;
    leaf = (node.level == 0);
    if (leaf && (EXACT_LEAF != 0)) passes = less(node.bound, radius);
    else passes = less(key_of(node.bound), limit);

    if (int'(node.level) == ROOT) expand();
    else if (!passes) pop();
    else if ((NODE_BUDGET != 0) && (nodes == 64'(NODE_BUDGET))) begin
      budget_hit = 1;
      finish();
    end else begin
      nodes = nodes + 1;
      if (last_fault == LAST_NODES_NARROW) nodes = nodes % 128;
      if (leaf) begin
        best = node;
        set_radius(node.bound);
        pop();
      end else expand();
    end
  endtask

  always @(posedge clk_i) begin
    release_o <= 0;
    steps <= (state == SEARCH) ? (steps + 1) : 0;
    waited <= done_o ? (waited + 1) : 0;

    if (start_i) start();
    else if (state == WALK) walk();
    else if ((state == SEARCH) && (fault_i == SEARCH_32768) && (steps == 32768)) finish();
    else if (state == SEARCH) step();
    else if (retire_i || ((fault_i == FINISHED_2048) && (waited == 2048))) state <= IDLE;

    if (!rst_ni) begin
      if (last_fault != RESET_MISSES_LAST) state <= IDLE;
      if (fault_i != RESET_MISSES_RELEASE) release_o <= 0;
    end
  end
endmodule

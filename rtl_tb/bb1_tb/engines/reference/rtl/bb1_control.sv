// The rules of the search: which node takes this cycle's step, and which is next.
//
// Levels wrap round: below level 0 comes level B-1. So while the node is a leaf, the datapath forms the
// root's children, and the root needs no level of its own.
module bb1_control
  import bb1_pkg::*;
  import bb1_base_pkg::*;
(
    input  logic                  clk_i,
    input  logic                  rst_ni,
    input  logic                  loaded_i,
    input  logic                  has_channel_i,
    input  logic                  result_ready_i,
    input  logic [           1:0] start_code_i,    // the start vector at the children's level
    input  logic [           3:0] saturated_i,     // by the child's code
    input  logic                  passes_i,
    input  logic                  any_kept_i,
    input  logic [           1:0] first_code_i,    // the best kept child
    input  logic                  empty_i,
    input  logic [LEVEL_BITS-1:0] top_level_i,
    input  logic [           1:0] top_code_i,
    output logic                  loading_o,
    output logic                  root_o,
    output logic                  done_o,
    output logic                  visit_o,
    output logic                  leaf_o,
    output logic                  expand_o,        // store the children
    output logic                  push_o,
    output logic                  pop_o,
    output logic [LEVEL_BITS-1:0] level_o,
    output logic [LEVEL_BITS-1:0] child_level_o,
    output logic [           1:0] code_o,
    output logic [    X_BITS-1:0] x_o,
    output logic [NODES_BITS-1:0] nodes_o,
    output logic                  budget_hit_o,
    output logic                  saturated_o
);
  localparam logic [LEVEL_BITS-1:0] TOP = LEVEL_BITS'(ANTENNAS - 1);
  // A budget beyond the size of the tree does not fit the counter, and is never reached.
  localparam logic HAS_BUDGET = (NODE_BUDGET != 0) && ((NODE_BUDGET >> NODES_BITS) == 0);

  typedef enum logic [2:0] {
    Load,
    Walk,
    Root,
    Search,
    Done
  } state_e;

  state_e state_d, state_q;
  logic [LEVEL_BITS-1:0] level_d, level_q, child_level_d, child_level_q;
  logic [1:0] code_d, code_q;
  logic [X_BITS-1:0] last_x_q;
  logic [NODES_BITS-1:0] nodes_q;
  logic budget_hit_q, saturated_q, spent, refused, descend, saturates;

  function automatic logic [LEVEL_BITS-1:0] below(input logic [LEVEL_BITS-1:0] level);
    below = (level == '0) ? TOP : (level - LEVEL_BITS'(1));
  endfunction

  assign loading_o = state_q == Load;
  assign root_o = state_q == Root;
  assign done_o = state_q == Done;
  assign leaf_o = level_q == '0;

  assign spent = HAS_BUDGET && nodes_q == NODES_BITS'(NODE_BUDGET);
  assign refused = state_q == Search && passes_i && spent;
  assign visit_o = state_q == Search && passes_i && !spent;
  assign push_o = root_o || (visit_o && !leaf_o);
  assign expand_o = state_q == Walk || push_o;
  assign descend = push_o && any_kept_i;
  assign pop_o = state_q == Search && !descend && !empty_i;
  // The children that pre-pruning leaves out are negatives of the others, and saturate when those do.
  assign saturates = (state_q == Walk) ? saturated_i[start_code_i] : (push_o && (saturated_i != '0));

  // The levels above a node are those of the node before it.
  for (genvar k = 0; k < ANTENNAS; k++) begin : g_path
    logic here, above;
    assign here = level_q == LEVEL_BITS'(k);
    assign above = (k > 0) && (((LEVEL_BITS + 1)'(level_q) + 1'b1) <= (LEVEL_BITS + 1)'(k));
    assign x_o[2*k+:2] = here ? code_q : (above ? last_x_q[2*k+:2] : 2'b00);
  end

  always @* begin
    state_d = state_q;
    level_d = '0;
    child_level_d = TOP;
    code_d = 2'b00;
    case (state_q)
      Load: begin
        if (loaded_i && has_channel_i) state_d = Walk;
        else if (loaded_i) state_d = Done;
      end
      Walk: begin
        level_d = child_level_q;
        child_level_d = below(child_level_q);
        code_d = start_code_i;
        if (child_level_q == '0) state_d = Root;
      end
      Root, Search: begin
        if (descend) begin
          state_d = Search;
          level_d = child_level_q;
          child_level_d = below(child_level_q);
          code_d = first_code_i;
        end else if (refused || empty_i) begin
          state_d = Done;
        end else begin
          level_d = top_level_i;
          child_level_d = below(top_level_i);
          code_d = top_code_i;
        end
      end
      default: if (result_ready_i) state_d = Load;
    endcase
  end

  // The rest of the engine is cleared in Load, so the state is all that needs a reset.
  always_ff @(posedge clk_i) begin
    if (!rst_ni) state_q <= Load;
    else state_q <= state_d;
  end

  always_ff @(posedge clk_i) begin
    level_q <= level_d;
    child_level_q <= child_level_d;
    code_q <= code_d;
    if (loading_o) begin
      last_x_q <= '0;
      nodes_q <= '0;
      budget_hit_q <= 1'b0;
      saturated_q <= 1'b0;
    end else begin
      last_x_q <= x_o;
      if (visit_o) nodes_q <= nodes_q + NODES_BITS'(1);
      if (refused) budget_hit_q <= 1'b1;
      if (saturates) saturated_q <= 1'b1;
    end
  end

  assign level_o = level_q;
  assign child_level_o = child_level_q;
  assign code_o = code_q;
  assign nodes_o = nodes_q;
  assign budget_hit_o = budget_hit_q;
  assign saturated_o = (SATURATES_N || SATURATES_A) && saturated_q;
endmodule

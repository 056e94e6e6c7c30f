// The single-cycle engine: one step of docs/datapath.md in each clock cycle. See docs/engines.md.
//
// Combinational blocks are `always @*`: Icarus 11 runs every always_comb of a design whenever one wakes.
module bb1_engine
  import bb1_pkg::*;
  import bb1_base_pkg::*;
(
    input logic clk_i,
    input logic rst_ni, // synchronous

    input  logic [STREAM_IN_BITS-1:0] s_axis_tdata,
    input  logic                      s_axis_tvalid,
    output logic                      s_axis_tready,
    input  logic                      s_axis_tlast,   // ignored: the engine counts words

    output logic [STREAM_OUT_BITS-1:0] m_axis_tdata,
    output logic                       m_axis_tvalid,
    input  logic                       m_axis_tready,
    output logic                       m_axis_tlast,

    output logic                        trace_valid_o,
    output logic [TRACE_LEVEL_BITS-1:0] trace_level_o,
    output logic [    TRACE_X_BITS-1:0] trace_x_o,
    output logic [    TRACE_N_BITS-1:0] trace_n_o,
    output logic [    TRACE_A_BITS-1:0] trace_a_o,
    output logic [  TRACE_NUM_BITS-1:0] trace_num_o,
    output logic [  TRACE_DEN_BITS-1:0] trace_den_o,
    output logic [TRACE_DEPTH_BITS-1:0] trace_depth_o
);
  // Icarus 11 has no $error at elaboration, but every tool stops at a module that does not exist.
  if (K_BEST != 0) begin : g_refuse
    bb1_engine_does_not_implement_k_best u_refuse ();
  end
  if (TREE_CODE_BITS != 2) begin : g_refuse_tree
    bb1_engine_does_not_implement_the_real_tree u_refuse ();
  end

  logic loading, hold, loaded, has_channel, root, visit, leaf, passes, expand, push, pop, empty;

  // The node of this step
  logic [LEVEL_BITS-1:0] level;
  logic [1:0] code;
  logic [X_BITS-1:0] x;
  logic [N_BITS-1:0] n;
  logic [A_BITS-1:0] a;
  logic [KEY_BITS-1:0] key;

  // Its children
  logic [LEVEL_BITS-1:0] child_level;
  logic [4*N_BITS-1:0] child_n;
  logic [4*A_BITS-1:0] child_a;
  logic [4*KEY_BITS-1:0] child_keys;
  logic [3:0] child_saturated;
  logic [KEY_BITS-1:0] limit;
  logic [1:0] start_code;
  logic [3:0] filled;
  logic [7:0] sorted_codes;

  // The stack
  logic [LEVEL_BITS-1:0] top_level;
  logic [1:0] top_code;
  logic [DEPTH_BITS-1:0] depth;

  // The result
  logic [X_BITS-1:0] best_x;
  logic [N_BITS-1:0] best_n;
  logic [A_BITS-2:0] best_a;
  logic [NODES_BITS-1:0] nodes;
  logic [DEPTH_BITS-1:0] stack_peak;
  logic stack_overflow, budget_hit, saturated;
  logic [STREAM_OUT_BITS-1:0] result;

  logic unused;

  bb1_control u_control (
      .clk_i,
      .rst_ni,
      .loaded_i(loaded),
      .has_channel_i(has_channel),
      .result_ready_i(m_axis_tready),
      .start_code_i(start_code),
      .saturated_i(child_saturated),
      .passes_i(passes),
      .any_kept_i(filled[0]),
      .first_code_i(sorted_codes[1:0]),
      .empty_i(empty),
      .top_level_i(top_level),
      .top_code_i(top_code),
      .loading_o(loading),
      .root_o(root),
      .done_o(m_axis_tvalid),
      .visit_o(visit),
      .leaf_o(leaf),
      .expand_o(expand),
      .push_o(push),
      .pop_o(pop),
      .level_o(level),
      .child_level_o(child_level),
      .code_o(code),
      .x_o(x),
      .nodes_o(nodes),
      .budget_hit_o(budget_hit),
      .saturated_o(saturated)
  );
  bb1_nodes u_nodes (
      .clk_i,
      .expand_i(expand),
      .child_level_i(child_level),
      .child_n_i(child_n),
      .child_a_i(child_a),
      .child_keys_i(child_keys),
      .level_i(level),
      .code_i(code),
      .n_o(n),
      .a_o(a),
      .key_o(key)
  );
  bb1_children u_children (
      .clk_i,
      .rst_ni,
      .offered_i(s_axis_tvalid && loading),
      .word_i(s_axis_tdata[STIMULUS_BITS-1:0]),
      .hold_o(hold),
      .loaded_o(loaded),
      .has_channel_o(has_channel),
      .expand_i(expand),
      .level_i(level),
      .child_level_i(child_level),
      .code_i(code),
      .x_i(x),
      .n_i(n),
      .a_i(a),
      .start_code_o(start_code),
      .n_o(child_n),
      .a_o(child_a),
      .keys_o(child_keys),
      .saturated_o(child_saturated)
  );
  bb1_radius u_radius (
      .clk_i,
      .root_i(root),
      .visit_i(visit),
      .leaf_i(leaf),
      .x_i(x),
      .n_i(n),
      .a_i(a),
      .key_i(key),
      .passes_o(passes),
      .limit_o(limit),
      .best_x_o(best_x),
      .best_n_o(best_n),
      .best_a_o(best_a)
  );
  bb1_sort u_sort (
      .root_i  (root),
      .keys_i  (child_keys),
      .limit_i (limit),
      .filled_o(filled),
      .codes_o (sorted_codes)
  );
  bb1_stack u_stack (
      .clk_i,
      .clear_i(loading),
      .push_i(push),
      .push_level_i(child_level),
      .filled_i(filled[3:1]),
      .codes_i(sorted_codes[7:2]),
      .pop_i(pop),
      .empty_o(empty),
      .top_level_o(top_level),
      .top_code_o(top_code),
      .depth_o(depth),
      .peak_o(stack_peak),
      .overflow_o(stack_overflow)
  );
  bb1_trace u_trace (
      .clk_i,
      .rst_ni,
      .visit_i(visit),
      .level_i(level),
      .x_i(x),
      .n_i(n),
      .a_i(a),
      .key_i(key),
      .depth_i(depth),
      .trace_valid_o,
      .trace_level_o,
      .trace_x_o,
      .trace_n_o,
      .trace_a_o,
      .trace_num_o,
      .trace_den_o,
      .trace_depth_o
  );

  assign s_axis_tready = loading && !hold;
  assign m_axis_tlast = 1'b1;
  assign m_axis_tdata = has_channel ? result : '0;

  // Where the result has no field saturated, that bit is 0: it is padding, or is cut off.
  assign result =
      STREAM_OUT_BITS'({saturated, budget_hit, stack_overflow, stack_peak, nodes, best_a, best_n, best_x});

  assign unused = ^{s_axis_tdata, s_axis_tlast};
endmodule

// The block stack: bb1_pipe_stack has the entries' levels, and bb1_pipe_nodes their sums. One search has
// slot 0, and each operation is a trip that begins at AT_MOVE.
module bb1_stack_block
  import bb1_pkg::*;
  import bb1_pipe_pkg::*;
(
    input  logic clk_i,
    input  logic rst_ni,
    input  logic valid_i,
    output logic ready_o,
    output logic valid_o,
    input  logic ready_i,

    input  logic                  clear_i,
    input  logic                  push_i,
    input  logic                  pop_i,
    input  logic [LEVEL_BITS-1:0] level_i,
    input  logic                  siblings_i,
    input  logic                  codes_i,
    input  logic [    N_BITS-1:0] n_i,
    input  logic [    A_BITS-1:0] a_i,
    output logic                  popped_o,
    output logic [LEVEL_BITS-1:0] top_level_o,
    output logic                  top_code_o,
    output logic [    N_BITS-1:0] top_n_o,
    output logic [    A_BITS-1:0] top_a_o,
    output logic [DEPTH_BITS-1:0] depth_o,
    output logic [DEPTH_BITS-1:0] peak_o,
    output logic                  overflow_o
);
  localparam logic [SLOT_BITS-1:0] SLOT = '0, SPARE_SLOT = '1;
  localparam int AT_SAVE = 2 + RAM_CYCLES;
  localparam int LAST = AT_SAVE + RAM_CYCLES + 3;  // the saved state has been read again, as far as stage 1

  logic [31:0] step;
  logic [LEVELS-1:0] codes_q;  // the engine has them in its path
  logic [LEVEL_BITS-1:0] top;
  logic [NODE_BITS-1:0] node;
  logic begins, pushes, empty, unused_stale;

  bb1_block_steps #(.LAST(LAST)) u_steps (.step_o(step), .*);

  assign begins = valid_i && (step == 0);
  assign pushes = begins && push_i && siblings_i;

  bb1_pipe_stack u_stack (
      .clk_i,
      .clear_i(begins && clear_i),
      .push_i(pushes),
      .pop_i(begins && pop_i),
      .row_i(level_i),
      .adopt_i(1'b0),
      .entry_slot_i(SLOT),
      .top_slot_i(SLOT),
      .save_slot_i((step == AT_SAVE) ? SLOT : SPARE_SLOT),
      .move_slot_i(SLOT),
      .depth_o,
      .empty_o(empty),
      .top_o(top),
      .stale_o(unused_stale),
      .peak_o,
      .overflow_o
  );
  bb1_pipe_nodes #(.BITS(NODE_BITS)) u_nodes (
      .clk_i,
      .write_i(pushes),
      .write_place_i({SLOT, level_i}),
      .children_i(codes_i ? {n_i, a_i, ~n_i, ~a_i} : {~n_i, ~a_i, n_i, a_i}),  // the best child is never read
      .place_i({SLOT, top_level_o}),
      .code_i(top_code_o),
      .root_i(!popped_o),
      .node_o(node)
  );

  always_ff @(posedge clk_i) begin
    if (pushes) codes_q[level_i] <= codes_i;
    if (begins) {popped_o, top_level_o, top_code_o} <= (pop_i && !empty) ? {1'b1, top, codes_q[top]} : '0;
  end

  assign {top_n_o, top_a_o} = node;
endmodule

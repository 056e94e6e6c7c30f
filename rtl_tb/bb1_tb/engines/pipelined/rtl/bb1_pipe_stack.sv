// Each search's stack. An entry is a level: its node is the sibling of the path's node there.
// Entries from before the radius last changed are stale, and are tested again. The others must pass.
module bb1_pipe_stack
  import bb1_pkg::*;
  import bb1_pipe_pkg::*;
(
    input logic clk_i,

    input logic                  clear_i,  // AT_MOVE, as are the next three
    input logic                  push_i,
    input logic                  pop_i,
    input logic [LEVEL_BITS-1:0] row_i,

    input logic                 adopt_i,       // stage 0
    input logic [SLOT_BITS-1:0] entry_slot_i,  // stage 0
    input logic [SLOT_BITS-1:0] top_slot_i,    // stage 1
    input logic [SLOT_BITS-1:0] save_slot_i,   // stage 1 + RAM_CYCLES
    input logic [SLOT_BITS-1:0] move_slot_i,   // AT_MOVE - RAM_CYCLES

    output logic [DEPTH_BITS-1:0] depth_o,     // stage 1
    output logic                  empty_o,     // AT_MOVE, as are the others
    output logic [LEVEL_BITS-1:0] top_o,
    output logic                  stale_o,
    output logic [DEPTH_BITS-1:0] peak_o,
    output logic                  overflow_o
);
  localparam int STATE_BITS = 3 * DEPTH_BITS + 4;

  logic [DEPTH_BITS-1:0] depth, depth_q;
  logic [DEPTH_BITS-1:0] old, old_q, old_1_q;  // how many entries are stale
  logic [DEPTH_BITS-1:0] peak_q, peak_1_q;
  logic full, pushed_q, overflow_q, overflow_1_q;
  logic [LEVEL_BITS-1:0] entry_q, top;
  logic [STATE_BITS-1:0] state;

  always_ff @(posedge clk_i) begin
    // Stage 0
    if (clear_i) depth_q <= '0;
    else if (pop_i && !empty_o) depth_q <= depth - 1'b1;
    else if (push_i && !full) depth_q <= depth + 1'b1;
    else depth_q <= depth;

    if (clear_i) old_q <= '0;
    else if (pop_i && stale_o) old_q <= old - 1'b1;
    else old_q <= old;

    peak_q <= clear_i ? '0 : peak_o;
    overflow_q <= !clear_i && (overflow_o || (push_i && full));
    pushed_q <= push_i && !full;
    entry_q <= row_i;

    // Stage 1
    depth_o <= depth_q;
    old_1_q <= adopt_i ? depth_q : old_q;
    peak_1_q <= depth_q > peak_q ? depth_q : peak_q;
    overflow_1_q <= overflow_q;
  end

  // There is at most one entry for each level, so the low bits of the depth tell them apart.
  bb1_ram #(
      .BITS  (LEVEL_BITS),
      .WORDS (PLACES),
      .CYCLES(RAM_CYCLES)
  ) u_entries (
      .clk_i,
      .write_i(pushed_q),
      .write_address_i({entry_slot_i, LEVEL_BITS'(depth_q)}),
      .word_i(entry_q),
      .read_address_i({top_slot_i, LEVEL_BITS'(depth_o)}),
      .word_o(top)
  );
  bb1_delay #(
      .BITS  (STATE_BITS),
      .CYCLES(RAM_CYCLES)
  ) u_wait (
      .clk_i,
      .word_i({
        depth_o, old_1_q, peak_1_q, overflow_1_q, depth_o == '0, depth_o == DEPTH_BITS'(STACK_DEPTH), depth_o == old_1_q
      }),
      .word_o(state)
  );
  bb1_ram #(
      .BITS  (STATE_BITS + LEVEL_BITS),
      .WORDS (STAGES),
      .CYCLES(RAM_CYCLES)
  ) u_state (
      .clk_i,
      .write_i(1'b1),
      .write_address_i(save_slot_i),
      .word_i({state, top}),
      .read_address_i(move_slot_i),
      .word_o({depth, old, peak_o, overflow_o, empty_o, full, stale_o, top_o})
  );
endmodule

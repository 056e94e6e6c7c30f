// The stack, as the levels and codes of its entries. Their sums and keys stay in bb1_nodes.
//
// A depth-first stack holds at most three siblings of each level, with the lowest level on top. So each
// level has three places of its own, best first, and the top is the first place that is pending.
module bb1_stack
  import bb1_pkg::*;
(
    input  logic                  clk_i,
    input  logic                  clear_i,
    input  logic                  push_i,
    input  logic [LEVEL_BITS-1:0] push_level_i,
    input  logic [           2:0] filled_i,      // bit k: there are more than k siblings to push
    input  logic [           5:0] codes_i,       // best first
    input  logic                  pop_i,
    output logic                  empty_o,
    output logic [LEVEL_BITS-1:0] top_level_o,
    output logic [           1:0] top_code_o,
    output logic [DEPTH_BITS-1:0] depth_o,
    output logic [DEPTH_BITS-1:0] peak_o,
    output logic                  overflow_o
);
  localparam int PLACES = 3 * ANTENNAS;

  logic [PLACES-1:0] pending_d, pending_q, popped, top;
  logic [DEPTH_BITS-1:0] depth_d, depth_q, peak_d, peak_q, room;
  logic overflow_d, overflow_q;
  logic [2:0] pushed, top_place;
  logic [5:0] top_codes;

  assign room = DEPTH_BITS'(STACK_DEPTH) - depth_q;
  assign pushed = filled_i & ~(3'b111 << room);
  assign popped = pending_q & (pending_q - PLACES'(1));  // without its lowest one
  assign top = pending_q & ~popped;

  for (genvar level = 0; level < ANTENNAS; level++) begin : g_level
    logic [2:0] here, place;
    logic [LEVEL_BITS-1:0] number;

    assign here = top[3*level+:3];
    if (level == 0) begin : g_first
      assign place  = here;
      assign number = '0;
    end else begin : g_later
      assign place  = g_level[level-1].place | here;
      assign number = g_level[level-1].number | (here != '0 ? LEVEL_BITS'(level) : '0);
    end
    assign pending_d[3*level+:3] = pop_i ? popped[3*level+:3]
                                 : (push_i && (push_level_i == LEVEL_BITS'(level))) ? pushed
                                 : pending_q[3*level+:3];
  end

  assign top_place = g_level[ANTENNAS-1].place;
  assign top_level_o = g_level[ANTENNAS-1].number;

  bb1_ram #(.BITS(6)) u_codes (
      .clk_i,
      .write_i(push_i),
      .write_address_i(push_level_i),
      .word_i(codes_i),
      .read_address_i(top_level_o),
      .word_o(top_codes)
  );

  assign top_code_o = top_place[0] ? top_codes[1:0] : (top_place[1] ? top_codes[3:2] : top_codes[5:4]);
  assign empty_o = top_place == '0;

  always @* begin
    depth_d = depth_q;
    if (pop_i) depth_d = depth_q - DEPTH_BITS'(1);
    else if (push_i && pushed == 3'b001) depth_d = depth_q + DEPTH_BITS'(1);
    else if (push_i && pushed == 3'b011) depth_d = depth_q + DEPTH_BITS'(2);
    else if (push_i && pushed == 3'b111) depth_d = depth_q + DEPTH_BITS'(3);
    overflow_d = overflow_q || (push_i && pushed != filled_i);
    // The peak may lag by a cycle, because a step that pushes is never the last.
    peak_d = depth_q > peak_q ? depth_q : peak_q;
  end

  always_ff @(posedge clk_i) begin
    if (clear_i) begin
      pending_q  <= '0;
      depth_q    <= '0;
      peak_q     <= '0;
      overflow_q <= 1'b0;
    end else begin
      pending_q  <= pending_d;
      depth_q    <= depth_d;
      peak_q     <= peak_d;
      overflow_q <= overflow_d;
    end
  end

  assign depth_o = depth_q;
  assign peak_o = peak_q;
  assign overflow_o = overflow_q;
endmodule

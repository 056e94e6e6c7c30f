// Merges the channels and the symbol vectors into the search's one stream of frames. The search keeps a single
// channel, so the next one goes in only when a vector with the flag is waiting for it.
module bb1_chip_merge
  import bb1_pkg::*;
  import bb1_chip_pkg::*;
#(
    parameter int ID_BITS = 1
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic                    vector_valid_i,
    input  logic [SYMBOLS_BITS-1:0] vector_i,
    input  logic [     ID_BITS-1:0] id_i,
    input  logic                    new_channel_i,
    output logic                    vector_ready_o,

    input  logic                     channel_valid_i,
    input  logic [STIMULUS_BITS-1:0] channel_i,
    input  logic                     channel_last_i,
    output logic                     channel_ready_o,

    output logic                     valid_o,
    output logic [STIMULUS_BITS-1:0] word_o,
    output logic [      ID_BITS-1:0] id_o,     // with the symbols, after their header
    input  logic                     ready_i
);
  // In HEADER and in FIRST_HEADER, which follows a channel, a vector is taken as its header leaves.
  localparam logic [1:0] HEADER = 2'd0, CHANNEL = 2'd1, FIRST_HEADER = 2'd2, SYMBOLS = 2'd3;
  localparam int COUNT_BITS = $clog2(MRT_INPUTS);

  logic [1:0] state_q;
  logic [COUNT_BITS-1:0] count_q;
  logic [SYMBOLS_BITS-1:0] vector_q;
  logic needs_channel, may_enter;

  assign needs_channel = (state_q == HEADER) && vector_valid_i && new_channel_i;
  assign may_enter = ((state_q == HEADER) && !needs_channel) || (state_q == FIRST_HEADER);
  assign vector_ready_o = may_enter && ready_i;
  assign channel_ready_o = (state_q == CHANNEL) && ready_i;

  always @* begin
    case (state_q)
      CHANNEL: {valid_o, word_o} = {channel_valid_i, channel_i};
      SYMBOLS: {valid_o, word_o} = {1'b1, STIMULUS_BITS'($signed(vector_q[MRT_S_BITS-1:0]))};
      default: {valid_o, word_o} = {vector_valid_i && may_enter, STIMULUS_BITS'(0)};
    endcase
  end

  always_ff @(posedge clk_i) begin
    if (needs_channel) state_q <= CHANNEL;
    if (channel_valid_i && channel_ready_o && channel_last_i) state_q <= FIRST_HEADER;
    if (vector_valid_i && vector_ready_o) state_q <= SYMBOLS;

    if (state_q != SYMBOLS) begin
      {vector_q, id_o, count_q} <= {vector_i, id_i, COUNT_BITS'(0)};
    end else if (ready_i) begin
      vector_q <= vector_q >> MRT_S_BITS;
      count_q  <= count_q + 1'b1;
      if (count_q == COUNT_BITS'(MRT_INPUTS - 1)) state_q <= HEADER;
    end

    if (!rst_ni) state_q <= HEADER;
  end
endmodule

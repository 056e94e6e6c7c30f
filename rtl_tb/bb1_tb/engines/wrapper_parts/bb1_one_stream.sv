// Gives an engine with a port for its channels the one stream of frames that bb1_bench.sv drives.
// It sends a channel frame on to that port, and gathers a frame of symbols into one beat.
module bb1_one_stream
  import bb1_pkg::*;
#(
    parameter int   WORD_BITS     = 8,
    parameter int   CHANNEL_WORDS = 2,
    parameter logic ONE_AT_A_TIME = 1'b0,  // for an engine whose results would not keep their order
    parameter int   VECTOR_BITS   = MRT_INPUTS * MRT_S_BITS
) (
    input logic clk_i,
    input logic rst_ni,

    // The bench's side
    input  logic                 valid_i,
    input  logic [WORD_BITS-1:0] word_i,
    output logic                 ready_o,
    output logic                 result_valid_o,
    input  logic                 result_ready_i,

    // The engine's side
    output logic                   vector_valid_o,
    output logic [VECTOR_BITS-1:0] vector_o,
    output logic                   new_channel_o,
    input  logic                   vector_ready_i,
    output logic                   channel_valid_o,
    output logic [  WORD_BITS-1:0] channel_o,
    input  logic                   channel_ready_i,
    input  logic                   found_valid_i,
    output logic                   found_ready_o
);
  // A channel without symbols would keep the next one out for good. So this lets all results leave
  // (DRAIN), sends a vector of its own for that channel (SPEND), and drops the result (DROP).
  localparam logic [2:0] HEADER = 3'd0, OPEN = 3'd1, CHANNEL = 3'd2, SYMBOLS = 3'd3, SEND = 3'd4;
  localparam logic [2:0] DRAIN = 3'd5, SPEND = 3'd6, DROP = 3'd7;
  localparam int COUNT_BITS = $clog2(CHANNEL_WORDS + 1);

  logic [2:0] state_q;
  logic [COUNT_BITS-1:0] left_q;  // words of the frame
  logic [15:0] in_flight_q;
  logic last;

  assign ready_o = (state_q == HEADER) || (state_q == SYMBOLS) || ((state_q == CHANNEL) && channel_ready_i);
  assign vector_valid_o = ((state_q == SEND) && !(ONE_AT_A_TIME && (in_flight_q != '0))) || (state_q == SPEND);
  assign channel_valid_o = (state_q == OPEN) || ((state_q == CHANNEL) && valid_i);
  assign channel_o = (state_q == OPEN) ? WORD_BITS'(1) : word_i;
  assign found_ready_o = result_ready_i || (state_q == DROP);
  assign result_valid_o = found_valid_i && (state_q != DROP);
  assign last = left_q == COUNT_BITS'(1);

  always_ff @(posedge clk_i) begin
    if (valid_i && ready_o) left_q <= left_q - 1'b1;
    if (vector_valid_o && vector_ready_i) new_channel_o <= 1'b0;
    in_flight_q <= in_flight_q + 16'(vector_valid_o && vector_ready_i) - 16'(found_valid_i && found_ready_o);

    case (state_q)
      HEADER: begin
        if (valid_i && word_i[0]) state_q <= new_channel_o ? DRAIN : OPEN;
        else if (valid_i) state_q <= SYMBOLS;
        left_q <= COUNT_BITS'(MRT_INPUTS);
      end
      OPEN: begin  // the header goes to the engine
        if (channel_ready_i) state_q <= CHANNEL;
        left_q <= COUNT_BITS'(CHANNEL_WORDS - 1);
      end
      CHANNEL: if (valid_i && channel_ready_i && last) {state_q, new_channel_o} <= {HEADER, 1'b1};
      SYMBOLS: begin
        if (valid_i) vector_o <= {word_i[MRT_S_BITS-1:0], vector_o[VECTOR_BITS-1:MRT_S_BITS]};
        if (valid_i && last) state_q <= SEND;
      end
      SEND: if (vector_valid_o && vector_ready_i) state_q <= HEADER;
      DRAIN: if (in_flight_q == '0) state_q <= SPEND;
      SPEND: if (vector_ready_i) state_q <= DROP;
      default: if (found_valid_i) state_q <= OPEN;
    endcase

    if (!rst_ni) {state_q, new_channel_o, in_flight_q} <= {HEADER, 1'b0, 16'd0};
  end
endmodule
